// How smooth a device's minibatches are, from its own measure of the columns and a small sample of rows on the host.

import type { Snapshot, Tiles } from '../../backends/backend.js';
import { columnsOf } from '../../backends/backend.js';
import { dot, gather, range, scatter } from '../../linalg/vector.js';
import { withIntercept } from '../../problem/problem.js';
import { fitMetric } from '../../problem/regularizer.js';
import { hessianTimes, toUnitLength } from '../power-method.js';
import type { Instance, Run } from '../run.js';
import { evenSample, rowCurvatures } from './curvature.js';

/** Curvature changes within an epoch, so each row and column is given this fraction of the mean on top of its own. */
const HEDGE = 0.1;
/** Each round of the power method has rows of its own, so that it cannot lock onto one long row. */
const ROUNDS = 4;
/** The power method approaches from below, and momentum forgives less than plain steps do. */
const MARGIN = 1.1;
/** A sample has a row for each feature, within these bounds. */
const SAMPLE = { least: 2048, share: 1 / 64 };

/** In the metric of the Hessian's diagonal. */
export interface Smoothness {
  /** The Hessian's largest eigenvalue, and that of a typical row's part in it. */
  whole: number;
  row: number;
  /** The loss's second derivative, averaged over the rows. */
  mean: number;
}

export class SmoothnessProbe {
  /** The last estimate of the leading eigenvector, for all features. */
  readonly #leading: Float64Array;
  #whole = 1;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly tiles: Tiles,
  ) {
    this.#leading = new Float64Array((instance.backend.cols + 1) * instance.backend.rows.outputs);
  }

  /** The inverse steps, where sampling and momentum make a drawn row count `gain` times more than it should. */
  metric(features: Int32Array, { whole, row, mean }: Smoothness, gain: number) {
    const factor = MARGIN * whole + gain * row;
    const metric = this.#diagonal(features, mean, gain / factor).map((value) => factor * value);
    return { metric, interceptMetric: factor * mean };
  }

  measure(snapshot: Snapshot, features: Int32Array, gain: number): Promise<Smoothness> {
    const { backend } = this.instance;
    const { count } = backend.rows;
    const { random } = this.run;
    return backend.machine.scoped(async (scope) => {
      const size = Math.max(SAMPLE.least, Math.min(features.length, SAMPLE.share * count));
      const sample = await evenSample(backend, scope, snapshot, size, random);
      const { list, weights, boosts } = sample;
      const curvatures = rowCurvatures(backend, sample, scope.raw(Float64Array, list.length));
      const own = curvatures.reduce((sum, value) => sum + value, 0);
      const hedge = HEDGE * Math.max(own, 1e-9 * backend.rows.smoothness);
      for (let t = 0; t < list.length; t++) curvatures[t] += hedge * weights[t];
      const mean = own + hedge;

      const { centre } = columnsOf(backend, features);
      const metric = this.#diagonal(features, mean, Math.min(gain, count / this.tiles.size) / this.#whole / 2);
      const lengths = scope.raw(Float64Array, list.length);
      await backend.rowLengths(list, { features, centre, metric }, lengths);
      // Long rows do the harm, so the typical one is drawn by its length.
      let [trace, squares] = [0, 0];
      for (let t = 0; t < list.length; t++) {
        const part = curvatures[t] * (lengths[t] + 1 / mean);
        trace += part;
        squares += part ** 2 / boosts[t];
      }
      const ofIntercept = backend.rows.intercept ? mean : Infinity;
      const roots = Float64Array.from([...this.#diagonal(features, mean, 0), ofIntercept], Math.sqrt);
      this.#whole = Math.max(await this.#largestEigenvalue(list, curvatures, features, roots), 1);
      this.run.passes += ((list.length === count ? 1 + ROUNDS : 2) * list.length) / count;
      return { whole: this.#whole, row: trace > 0 ? squares / trace : 1, mean };
    });
  }

  /**
   * The Hessian's diagonal, plus `caution` times the most that one row gives it. The row that holds most of a rare
   * feature counts many times over in its minibatch, and this slows that feature rather than all of them.
   */
  #diagonal(features: Int32Array, mean: number, caution: number): Float64Array {
    const { backend, penalty } = this.instance;
    const { curvatures, peaks } = this.tiles;
    const diagonal = Float64Array.from(features, (j) => {
      const curvature = curvatures ? curvatures[j] + HEDGE * mean : mean;
      return curvature * (backend.columns.spread[j] + caution * Math.min(peaks[j], backend.columns.spread[j]));
    });
    return fitMetric(penalty.regularizer, diagonal);
  }

  /** `roots` are those of the diagonal, the intercept's last. */
  async #largestEigenvalue(list: Int32Array, curvatures: Float64Array, features: Int32Array, roots: Float64Array) {
    const { backend } = this.instance;
    const { outputs, count } = backend.rows;
    const { random } = this.run;
    const places = withIntercept(features, backend.cols);
    const { centre } = columnsOf(backend, features);
    const order = random.shuffle(range(list.length));
    const stretch = list.length === count ? count : Math.floor(list.length / ROUNDS);
    const jitter = 0.3 / Math.sqrt(places.length * outputs);
    let vector: Float64Array = gather(this.#leading, places, outputs).map(
      (v) => v + jitter * (random.uniform() + random.normal()),
    );
    let estimate = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const unit = toUnitLength(vector);
      const picks = stretch === count ? order : order.subarray(round * stretch, (round + 1) * stretch);
      const weights = gather(curvatures, picks).map((value) => (value * list.length) / stretch);
      vector = await hessianTimes(backend, { list: picks.map((t) => list[t]), weights, features, centre, roots }, unit);
      estimate = Math.max(estimate, dot(unit, vector));
      scatter(unit, places, outputs, this.#leading);
    }
    return estimate;
  }
}
