// An epoch for a device: few steps, on minibatches of whole tiles, planned without a pass over the rows on the host.
import type { Draws, Snapshot, Tiles } from '../../backends/backend.js';
import { weightsOf } from '../../problem/problem.js';
import { innerSteps } from '../inner-steps.js';
import type { Instance, Run } from '../run.js';
import { type Smoothness, SmoothnessProbe } from './epoch-probe.js';

/** An epoch has this many steps at first, and twice as many after each that cuts the distance by less than `BRISK`. */
const STEPS = { least: 8, first: 64, most: 1024 };
const BRISK = 0.15;
/** The fewest entries in a minibatch: a dispatch costs as much as reading these. */
const LEAST_BATCH_WORK = 2 ** 14;
/** The probe is repeated once the loss has changed by this fraction, or the working set has grown by it. */
const STALE = { loss: 0.03, features: 0.2 };

export class TiledEpochs {
  readonly #probe: SmoothnessProbe;
  #probed?: { smoothness: Smoothness; loss: number; features: number };
  /** The step, as a fraction of what the curvature allows. */
  #boldness = 1;
  #steps = STEPS.first;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly tiles: Tiles,
  ) {
    this.#probe = new SmoothnessProbe(instance, run, tiles);
  }

  /** The point at the end of an epoch. */
  async step(snapshot: Snapshot, features: Int32Array): Promise<Float64Array> {
    const { backend, host, penalty } = this.instance;
    const { outputs, intercept } = host.rows;
    const count = this.tiles.rows.length / this.tiles.size;
    const smoothness = await this.#smoothness(snapshot, features);

    // A minibatch of 1/m of the rows has a smoothness of about whole + m · row. While the first term leads, a larger
    // batch is no better than a smaller one, so m is as large as is needed, but only until the second takes over.
    const critical = smoothness.whole / smoothness.row;
    const parts = Math.min(Math.max(Math.min(this.#steps, critical), STEPS.least), host.matrix.work / LEAST_BATCH_WORK);
    const batch = Math.min(Math.ceil(count / parts), count);
    const steps = Math.max(Math.ceil(count / batch), STEPS.least);
    const { metric, interceptMetric } = this.#probe.metric(features, smoothness, count / batch);

    this.run.passes += ((steps - 1) * batch) / count;
    this.run.epochs++;
    return innerSteps(backend, host, {
      snapshot,
      features,
      penalty: penalty.restrict(features, outputs, weightsOf(snapshot.point, outputs)),
      metric: new Float64Array(features.length * outputs).map(
        (_, v) => metric[Math.floor(v / outputs)] / this.#boldness,
      ),
      interceptMetric: intercept ? interceptMetric / this.#boldness : Infinity,
      centre: intercept ? host.columnsOf(features).centre : undefined,
      draws: this.#draw(count, batch, steps),
      batch,
      averageFrom: steps - 1,
    });
  }

  /** An epoch that did not lower the objective halves the step. `contraction` is what it did to the distance. */
  review(lowered: boolean, contraction: number): void {
    this.#boldness = lowered ? Math.min(1.1 * this.#boldness, 1) : this.#boldness / 2;
    if (lowered && contraction > BRISK) this.#steps = Math.min(2 * this.#steps, STEPS.most);
  }

  async #smoothness(snapshot: Snapshot, features: Int32Array): Promise<Smoothness> {
    const last = this.#probed;
    const { loss } = snapshot;
    if (last && features.length <= (1 + STALE.features) * last.features) {
      if (this.instance.host.rows.loss.quadratic || Math.abs(loss - last.loss) <= STALE.loss * loss)
        return last.smoothness;
    }
    const smoothness = await this.#probe.measure(snapshot, features, this.#steps);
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
