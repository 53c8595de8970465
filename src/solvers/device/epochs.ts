// An epoch for a device: few steps, on minibatches of whole tiles, planned without a pass over the rows on the host.

import type { Draws, Snapshot, Tiles } from '../../backends/backend.js';
import { columnsOf } from '../../backends/backend.js';
import { proxStep } from '../../backends/steps.js';
import { gather, scatter } from '../../linalg/vector.js';
import { weightsOf, withIntercept } from '../../problem/problem.js';
import { type Smoothness, SmoothnessProbe } from '../auto/epoch-probe.js';
import { innerSteps } from '../inner-steps.js';
import type { Instance, Run } from '../run.js';

/** An epoch has this many steps at first, and twice as many after each that cuts the distance by less than `BRISK`. */
const STEPS = { least: 8, first: 32, most: 512 };
const BRISK = 0.2;
/** An epoch is as short as keeps its sampling noise below this, but at least this part of a pass. */
const QUIET = 0.03;
const LEAST_LENGTH = 0.25;
/** The times that the momentum dies away in an epoch. */
const DAMPING = 6;
/** The fewest entries in a minibatch: a dispatch costs as much as reading these. */
const LEAST_BATCH_WORK = 2 ** 14;
/** The probe is repeated once the loss has changed by this fraction, or the working set has grown by it. */
const STALE = { loss: 0.03, features: 0.2 };

export class TiledEpochs {
  readonly #probe: SmoothnessProbe;
  #probed?: { smoothness: Smoothness; loss: number; features: number };
  /** The step, as a fraction of what the curvature allows. */
  #stepScale = 1;
  #steps = STEPS.first;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly tiles: Tiles,
  ) {
    this.#probe = new SmoothnessProbe(instance, run, tiles);
  }

  /** The mean of the second half of an epoch, which has half the noise of its last iterate. */
  async step(snapshot: Snapshot, features: Int32Array): Promise<Float64Array> {
    const { backend } = this.instance;
    const count = this.tiles.rows.length / this.tiles.size;
    const smoothness = await this.#smoothness(snapshot, features);

    const { whole, row } = smoothness;
    // Sampling leaves about √(row / length) of the distance, so where rows are plentiful part of a pass will do.
    const length = this.#steps > STEPS.first ? 1 : Math.min(Math.max(row / QUIET ** 2, LEAST_LENGTH), 1);
    // With m steps, and momentum that lasts for h = m / DAMPING of them, the step must stay below
    // 1 / (whole + m·h·row / length). While the first term leads, an epoch's reach grows as m². After that, smaller
    // batches gain nothing.
    const critical = Math.sqrt((DAMPING * whole * length) / row);
    const wanted = Math.max(Math.min(this.#steps, critical), STEPS.least);
    const share = Math.max(length / wanted, LEAST_BATCH_WORK / backend.matrix.work);
    const batch = Math.min(Math.ceil(share * count), count);
    const steps = Math.max(Math.ceil((length * count) / batch), STEPS.least);
    const horizon = steps / DAMPING;

    this.run.passes += ((steps - 1) * batch) / count;
    this.run.epochs++;
    return innerSteps(backend, {
      ...this.#frame(snapshot, features, smoothness, (count / batch - 1) * horizon),
      draws: this.#draw(count, batch, steps),
      batch,
      averageFrom: steps >> 1,
      momentum: 1 - 1 / horizon,
    });
  }

  /** A step along the snapshot's own gradient, which reads no row. Unlike a mean of iterates, it has exact zeros. */
  async sharpen(snapshot: Snapshot, features: Int32Array): Promise<Float64Array> {
    const { cols, rows } = this.instance.backend;
    const frame = this.#frame(snapshot, features, await this.#smoothness(snapshot, features), 0);
    const places = withIntercept(features, cols);
    const local = gather(snapshot.point, places, rows.outputs);
    proxStep(frame, local, gather(snapshot.gradient, places, rows.outputs));
    return scatter(local, places, rows.outputs, snapshot.point.slice());
  }

  #frame(snapshot: Snapshot, features: Int32Array, smoothness: Smoothness, gain: number) {
    const { backend, penalty } = this.instance;
    const { outputs, intercept } = backend.rows;
    const { metric, interceptMetric } = this.#probe.metric(features, smoothness, gain);
    const boldness = this.#stepScale;
    return {
      snapshot,
      features,
      penalty: penalty.restrict(features, outputs, weightsOf(snapshot.point, outputs)),
      metric: new Float64Array(features.length * outputs).map((_, v) => metric[Math.floor(v / outputs)] / boldness),
      interceptMetric: intercept ? interceptMetric / boldness : Infinity,
      centre: intercept ? columnsOf(backend, features).centre : undefined,
    };
  }

  /** An epoch that did not lower the objective halves the step. `contraction` is what it did to the distance. */
  review(lowered: boolean, contraction: number): void {
    this.#stepScale = lowered ? Math.min(1.1 * this.#stepScale, 1) : this.#stepScale / 2;
    // The first epoch is held back by the change in the curvature and the support, not by its reach.
    if (lowered && contraction > BRISK && this.run.epochs > 1) this.#steps = Math.min(2 * this.#steps, STEPS.most);
  }

  async #smoothness(snapshot: Snapshot, features: Int32Array): Promise<Smoothness> {
    const last = this.#probed;
    const { loss } = snapshot;
    if (last && features.length <= (1 + STALE.features) * last.features) {
      if (this.instance.backend.rows.loss.quadratic || Math.abs(loss - last.loss) <= STALE.loss * loss)
        return last.smoothness;
    }
    const smoothness = await this.#probe.measure(snapshot, features, this.#steps ** 2 / DAMPING);
    this.#probed = { smoothness, loss, features: features.length };
    return smoothness;
  }

  /**
   * The tiles are in a random order already, so a minibatch is a run of them, which lies in one or two buffers. The
   * runs cover the matrix from a random start, and are taken in a random order.
   */
  #draw(count: number, batch: number, steps: number): Draws {
    const { random } = this.run;
    const start = random.below(count);
    const runs = random.shuffle(new Int32Array(steps).map((_, t) => t));
    const units = new Int32Array(steps * batch).map(
      (_, k) => (start + runs[Math.floor(k / batch)] * batch + (k % batch)) % count,
    );
    return { units, scales: new Float64Array(units.length).fill(count / batch), tiled: true };
  }
}
