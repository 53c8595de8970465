// A sample with few curved rows for each feature is nearly flat along many directions where the whole is not, and a Newton
// step runs far along just those. An l2 penalty holds it back only if the columns are all of one scale. So such a Hessian is
// damped, as Levenberg and Marquardt did, by as much as it fell short along the last step.
import type { CurvatureSample } from '../../linalg/hessian.js';
import { dot } from '../../linalg/vector.js';
import type { Blocked } from './pieces.js';
import type { Product, Secant } from './secants.js';

/** With more curved rows than this for each feature, chance cannot explain a large shortfall. */
const FEW_ROWS = 5;
/** A shortfall counts from this factor on. It is made up several times, since a step that is too short wastes no pass. */
const SHORTFALL = { least: 1.5, gain: 3 };
/** What is left of the damping after a step that did not need it. */
const DECAY = 0.75;

export class SampleDamping {
  /** The share of each weight's typical curvature that is added. */
  #share = 0;

  async apply(backend: Blocked, sample: CurvatureSample, times: Product, last?: Secant): Promise<Product> {
    const { spread } = backend.columns;
    if (sample.list.length > FEW_ROWS * spread.length) return times;
    const [{ outputs }, means] = [backend.rows, backend.rows.outputCurvatures(sample)];
    const addTypical = (product: Float64Array, vector: Float64Array, share: number) => {
      for (let j = 0, v = 0; j < spread.length; j++)
        for (let c = 0; c < outputs; c++, v++) product[v] += share * means[c] * spread[j] * vector[v];
      return product;
    };
    if (last) {
      const { step, change } = last;
      const [promised, found] = [dot(step, await times(step)), dot(step, change)];
      const typical = dot(step, addTypical(new Float64Array(step.length), step, 1));
      const lacking = found > SHORTFALL.least * promised ? (SHORTFALL.gain * (found - promised)) / typical : 0;
      this.#share = Math.max(Math.min(lacking, 1), DECAY * this.#share);
    }
    const share = this.#share;
    return async (vector) => addTypical(await times(vector), vector, share);
  }
}
