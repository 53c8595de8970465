// What `auto` does on a device: epochs for as long as they pay, since they leave the host idle, and then Newton steps.

import type { Tiles } from '../../backends/backend.js';
import { isExact } from '../../backends/cpu/backend.js';
import type { Instance, Run } from '../run.js';
import { TiledEpochs } from './epoch-tiled.js';
import { descend } from './line-search.js';
import { Position } from './position.js';
import { Stepper } from './stepper.js';

/** Violators that a working set takes in at once: at least this many, or a multiple of the features that move. */
const GROWTH = { least: 500, factor: 2 };
/**
 * Epochs give way to Newton steps once so many in a row have failed to halve the distance. A Newton model costs the
 * host up to a few passes, which is little for a small matrix, and is worth many epochs for a large one.
 */
const PATIENCE = { small: 2, large: 12 };
const LARGE = { work: 2 ** 23, tiles: 256 };
/** The part of `gradientError` that is likely to show in the distance: it is a bound, and errors cancel. */
const LIKELY = 0.1;

export class DeviceStepper {
  readonly #epochs: TiledEpochs;
  readonly #newton: Stepper;
  readonly #patience: number;
  #slowEpochs = 0;
  #closest = Infinity;
  #doubtful = false;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    tiles: Tiles,
  ) {
    this.#epochs = new TiledEpochs(instance, run, tiles);
    this.#newton = new Stepper(instance, run);
    const isLarge = instance.host.matrix.work >= LARGE.work && tiles.rows.length >= LARGE.tiles * tiles.size;
    this.#patience = PATIENCE[isLarge ? 'large' : 'small'];
  }

  async step(position: Position, goal: number): Promise<Position> {
    const { snapshot, distance, gapEstimate } = position;
    const noise = this.#noise(position);
    const doubtful = this.#doubtful;
    this.#doubtful = false;
    // Progress can no longer be told from rounding, or has stopped, maybe for that reason.
    if (!isExact(snapshot) && (doubtful || (distance < noise && goal < noise / 4))) return this.#anchor(position);
    // Without a gap, only a Newton step can tell that the end has come.
    const mayBeDone = gapEstimate === undefined && distance ** 2 < 1e-2 * goal * snapshot.loss;
    if (this.#slowEpochs < this.#patience && !mayBeDone) return this.#epoch(position);
    const next = await this.#newton.step(position, goal);
    // A decrement proves nothing if the gradient's rounding, in a flat direction, could hide more than the goal.
    return next.settled && (snapshot.gradientError ?? 0) ** 2 > 1e-12 * goal ? this.#anchor(next) : next;
  }

  /** For when progress has stopped. */
  takeMoreCare(): void {
    if (this.#slowEpochs >= this.#patience) this.#newton.takeMoreCare();
    this.#slowEpochs = this.#patience;
    this.#doubtful = true;
  }

  /** How far the rounding in a snapshot's gradient may have moved its distance. */
  #noise({ snapshot, weights }: Position): number {
    const { columns, rows } = this.instance.host;
    let size = 0;
    for (let v = 0; v < weights.length; v++)
      if (weights[v] !== 0) size += Math.abs(weights[v]) * Math.sqrt(columns.spread[Math.floor(v / rows.outputs)]);
    return LIKELY * (snapshot.gradientError ?? 0) * size;
  }

  async #anchor({ point, sharp }: Position): Promise<Position> {
    this.run.passes++;
    return new Position(this.instance, await this.instance.backend.snapshot(point, { exact: true }), sharp);
  }

  async #epoch(position: Position): Promise<Position> {
    const { ranking, snapshot } = position;
    const { moving, violating, nonzeros } = ranking;
    const admitted = Math.min(violating, Math.max(GROWTH.least, GROWTH.factor * moving, nonzeros));
    // Features that nearly violate may come to do so within the epoch.
    const proposal = await this.#epochs.step(snapshot, ranking.top(16 + 1.25 * (moving + admitted)));
    const descent = await descend(this.instance, snapshot, proposal, 1);
    this.run.passes += descent.trials;
    const next = descent.length === 1 ? new Position(this.instance, descent.snapshot, true) : position;
    this.#epochs.review(next !== position, next.distance / position.distance);
    this.#slowEpochs = next.distance < this.#closest / 2 ? 0 : this.#slowEpochs + 1;
    if (this.#slowEpochs === 0) this.#closest = next.distance;
    return next;
  }
}
