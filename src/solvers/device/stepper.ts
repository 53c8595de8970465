// What `auto` does on a device: with many outputs, the device's own Newton steps. Otherwise epochs for as long as they pay,
// since they leave the host idle, and then the host's Newton steps.

import type { Tiles } from '../../backends/backend.js';
import { marginDistance } from '../../backends/distance.js';
import { Iterate, type Step } from '../auto/iterate.js';
import { descend } from '../auto/line-search.js';
import type { Instance, Run } from '../run.js';
import { TiledEpochs } from './epochs.js';
import { DeviceNewton } from './newton.js';

/** Violators that a working set takes in at once: at least this many, or a multiple of the features that move. */
const GROWTH = { least: 500, factor: 2 };
/**
 * Epochs give way to Newton steps once so many in a row have failed to cut the distance by this factor. A Newton model
 * costs the host up to a few passes, which is little for a small matrix, and is worth many epochs for a large one.
 */
const PATIENCE = { small: { epochs: 2, factor: 4 }, large: { epochs: 12, factor: 2 } };
const LARGE = { work: 2 ** 23, tiles: 256 };
/** The part of `gradientError` that is likely to show in the distance: it is a bound, and errors cancel. */
const LIKELY = 0.1;

/** The estimate of the gap that a certificate is tried at, as a fraction of the goal. One that fails costs a pass. */
const MARGIN = 0.8;
/** Within this multiple of the goal, a new anchor is put off, since the certificate's may be the only one needed. */
const NEAR = 2;
/** A Newton step's proof is tried from this multiple of the goal, if there are so many rows. */
const PROVABLE = { gap: 30, rowsAVariable: 1000 };

function workingSet({ ranking }: Iterate): Int32Array {
  const { moving, violating, nonzeros, crowded } = ranking;
  const admitted = Math.min(violating, crowded ? Infinity : Math.max(GROWTH.least, GROWTH.factor * moving, nonzeros));
  // Features that nearly violate may come to do so within the epoch.
  return ranking.top(16 + 1.25 * (moving + admitted));
}

export class DeviceStepper implements Step {
  readonly #wide?: DeviceNewton;
  #epochs?: TiledEpochs;
  readonly #newton: Step;
  readonly #patience: typeof PATIENCE.small;
  #slowEpochs = 0;
  #closest = Infinity;
  #before = Infinity;
  #doubtful = false;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly tiles: Tiles,
    newton: Step,
  ) {
    if (DeviceNewton.suits(instance, run)) this.#wide = new DeviceNewton(instance, run);
    this.#newton = newton;
    const isLarge = instance.backend.matrix.work >= LARGE.work && tiles.rows.length >= LARGE.tiles * tiles.size;
    this.#patience = PATIENCE[isLarge ? 'large' : 'small'];
  }

  async step(iterate: Iterate, goal: number): Promise<Iterate> {
    if (this.#wide && !this.#wide.spent) return this.#wide.step(iterate);
    await this.instance.backend.device?.prepareEpochs();
    this.#epochs ??= new TiledEpochs(this.instance, this.run, this.tiles);
    const { snapshot, distance, gapEstimate } = iterate;
    const noise = this.#noise(iterate);
    const doubtful = this.#doubtful;
    this.#doubtful = false;
    const isClose = (gapEstimate ?? Infinity) <= MARGIN * goal || this.run.certifies(iterate.objective);
    const isProvable = this.#isProvable(iterate, goal);
    if ((isClose || isProvable) && !iterate.fromProx)
      return this.#anchor({ point: await this.#epochs.sharpen(snapshot, workingSet(iterate)), fromProx: true });
    // Progress can no longer be told from rounding. If the goal is near, it may be reached all the same.
    const isBlurred = distance < noise && (noise > NEAR * goal || distance > this.#before / 2);
    this.#before = distance;
    const mayBeBlurred = doubtful && noise > 0 && (this.#hasGivenUp || distance < 100 * noise);
    if (isBlurred || mayBeBlurred) return this.#anchor(iterate);
    // Without a gap, only a Newton step can tell that the end has come.
    const mayBeDone = gapEstimate === undefined && distance ** 2 < 1e-2 * goal * snapshot.loss;
    if (!this.#hasGivenUp && !mayBeDone && !isProvable) return this.#epoch(this.#epochs, iterate);
    const next = await this.#newton.step(iterate, goal);
    // A decrement proves nothing if the gradient's rounding, in a flat direction, could hide more than the goal.
    return next.settled && (snapshot.gradientError ?? 0) ** 2 > 1e-12 * goal ? this.#anchor(next) : next;
  }

  refine(): void {
    if (this.#hasGivenUp) this.#newton.refine?.();
    this.#slowEpochs += PATIENCE.large.epochs / 3;
    this.#doubtful = true;
  }

  get #hasGivenUp(): boolean {
    return this.#slowEpochs >= this.#patience.epochs;
  }

  /**
   * The error is of the order of the gap's square, so it meets the goal long before the gap does. A Newton step can
   * prove that from a sample of rows, which is small beside a tall dense matrix.
   */
  #isProvable({ gapEstimate = Infinity, ranking }: Iterate, goal: number): boolean {
    const { matrix, rows } = this.instance.backend;
    if (matrix.sparse || gapEstimate > PROVABLE.gap * goal) return false;
    return rows.count >= PROVABLE.rowsAVariable * (ranking.moving + 1) * rows.outputs;
  }

  /** How far rounding may have moved an iterate's distance: as far as errors of that size, in either direction, do. */
  #noise({ snapshot, distance }: Iterate): number {
    const { columns, rows } = this.instance.backend;
    if (!snapshot.gradientError) return 0;
    const moves = [1, -1].map((side) => {
      const gradient = snapshot.gradient.slice();
      for (let v = 0; v < gradient.length - rows.outputs; v++) {
        const error = Math.sqrt(columns.spread[Math.floor(v / rows.outputs)]) * LIKELY * (snapshot.gradientError ?? 0);
        gradient[v] += v % 2 ? side * error : -side * error;
      }
      return Math.abs(new Iterate(this.instance, { ...snapshot, gradient }, false).distance - distance);
    });
    return Math.max(...moves);
  }

  async #anchor({ point, fromProx }: Pick<Iterate, 'point' | 'fromProx'>): Promise<Iterate> {
    this.run.passes++;
    return new Iterate(this.instance, await this.instance.backend.snapshot(point, { exact: true }), fromProx);
  }

  async #epoch(epochs: TiledEpochs, iterate: Iterate): Promise<Iterate> {
    const { snapshot } = iterate;
    this.run.route.add('device-epochs');
    const proposal = await epochs.step(snapshot, workingSet(iterate));
    const descent = await descend(this.instance, snapshot, proposal, 1);
    this.run.passes += descent.trials;
    const next = descent.length === 1 ? new Iterate(this.instance, descent.snapshot, false) : iterate;
    if (next !== iterate) this.run.stride = marginDistance(this.instance.backend, proposal, snapshot.point);
    epochs.review(next !== iterate, next.distance / iterate.distance);
    this.#slowEpochs = next.distance < this.#closest / this.#patience.factor ? 0 : this.#slowEpochs + 1;
    if (this.#slowEpochs === 0) this.#closest = next.distance;
    return next;
  }
}
