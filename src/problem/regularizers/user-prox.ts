import { isList, show } from '../../data/input.js';
import { SvrgError } from '../../errors.js';
import { type Regularizer, valueAt } from '../regularizer.js';

/** Gives argmin r(x) + ‖x − w‖² / (2 · step), either by returning it or by changing w in place. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function that works in place returns nothing
export type Prox = (w: Float64Array, step: number) => ArrayLike<number> | void;

/** How many of a prox's moves are tested for being projections. */
const PROJECTION_TESTS = 20;

function distance(a: Float64Array, b?: Float64Array): number {
  let sum = 0;
  for (let v = 0; v < a.length; v++) sum += (a[v] - (b ? b[v] : 0)) ** 2;
  return Math.sqrt(sum);
}

/** The user's function gets a copy, since the solver's own array may lie in memory that is shared or reused. */
function apply(prox: Prox, w: Float64Array, step: number): Float64Array {
  const result = w.slice();
  const returned: unknown = prox(result, step) ?? result;
  if (!isList(returned) || returned.length !== w.length) {
    const found = isList(returned) ? `an array of length ${returned.length}` : show(returned);
    throw new SvrgError(
      'usage',
      `\`prox\` must change w in place or return ${w.length} numbers, but returned ${found}`,
    );
  }
  for (let v = 0; v < w.length; v++) {
    if (!Number.isFinite(returned[v]))
      throw new SvrgError('usage', `\`prox\` gave ${show(returned[v])} for weight ${v}, at a step of ${step}`);
    result[v] = returned[v] as number;
  }
  return result;
}

/** A user's regularizer. Without `value` it is a constraint, and `prox` must be a projection. */
export function userProx(prox: Prox, value?: (w: Float64Array) => number): Regularizer {
  let tests = value ? 0 : PROJECTION_TESTS;
  return {
    isotropic: true,
    value(w) {
      const result = value ? value(w.slice()) : 0;
      if (Number.isFinite(result) || !w.every(Number.isFinite)) return result;
      throw new SvrgError('usage', `\`proxValue\` must return a finite number, but returned ${show(result)}`);
    },
    prox(w, metric) {
      // A solver that has diverged finds that out for itself, and the user's function is not to blame.
      if (!w.every(Number.isFinite)) return;
      const step = 1 / valueAt(metric, 0);
      const result = apply(prox, w, step);
      const moved = tests > 0 ? distance(result, w) : 0;
      if (moved > 0 && moved > 1e-9 * distance(w)) {
        tests--;
        // A penalty taken for a constraint would be missing from the objective, and the answer wrong.
        if (distance(apply(prox, result, step), result) > 0.1 * moved) {
          throw new SvrgError(
            'usage',
            '`prox` moves its own result, so it is not a projection; give the value of its penalty as `proxValue`',
          );
        }
      }
      w.set(result);
    },
  };
}
