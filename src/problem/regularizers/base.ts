import type { DualSupport, Metric, Regularizer, WorkingSetSupport } from '../regularizer.js';

/** A regularizer that has a duality gap and working sets. What is not abstract holds for a bounded set. */
export abstract class BaseRegularizer implements Regularizer, DualSupport, WorkingSetSupport {
  readonly dual?: DualSupport = this;
  readonly workingSets = this;

  abstract prox(w: Float64Array, metric: Metric): void;
  abstract conjugate(u: Float64Array): number;
  abstract pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void;
  abstract restrict(variables: Int32Array, w: Float64Array): Regularizer;

  value(_w: Float64Array): number {
    return 0;
  }

  gauge(_u: Float64Array): number {
    return 0;
  }
}
