import { address } from '../../compute/kernels.js';
import type { Survey } from '../host.js';
import type { Rows } from '../rows.js';
import { gradientByClass } from './class-sums.js';
import type { StoredMatrix } from './matrix.js';
import { sumRows, touching } from './pass.js';
import { Products } from './products.js';

/** Entries copied at a time, so that the survey finds them in the second-level cache. */
const COPY_WORK = 2 ** 15;

/** One pass for the gradient and the column moments, just behind `prepare`. Undefined if the indices are amiss. */
export function survey(
  matrix: StoredMatrix,
  rows: Rows,
  derivatives: Float64Array,
  wantsMeans: boolean,
  prepare?: (from: number, to: number) => void,
): Promise<Survey | undefined> {
  const { machine, outputs, shares } = rows;
  const { cols } = matrix.view;
  // The gradient of one output can take the place of the means. That of several is a pass of its own.
  const beside = outputs === 1 && wantsMeans;
  return machine.scoped(async (scope) => {
    const flag = scope.ints([0]);
    const pass = { matrix, callWork: COPY_WORK, before: prepare, meanwhile: prepare && touching(matrix.view.values) };
    const sum = await sumRows(machine, scope, pass, 2 * cols + (beside ? cols + 1 : 0), (from, to, out) => [
      'survey',
      matrix.address,
      from,
      to,
      Number(beside),
      address(shares),
      outputs === 1 ? address(derivatives) : 0,
      address(flag),
      out,
    ]);
    if (flag[0]) return undefined;
    const [firsts, squares] = [new Float64Array(cols + 1), new Float64Array(cols)];
    splitPairs(sum, firsts, squares);
    if (outputs === 1 && !beside) return { gradient: firsts, means: new Float64Array(cols), squares };
    const gradient = beside
      ? sum.slice(2 * cols)
      : ((await gradientByClass(matrix, rows, derivatives, firsts)) ??
        (await new Products(matrix, rows).accumulate(undefined, derivatives, shares)));
    return { gradient, means: firsts.subarray(0, cols), squares };
  });
}

function splitPairs(pairs: Float64Array, firsts: Float64Array, seconds: Float64Array): void {
  for (let j = 0; j < seconds.length; j++) {
    firsts[j] = pairs[2 * j];
    seconds[j] = pairs[2 * j + 1];
  }
}

/** `survey` of a matrix that has passed one before. */
export async function surveyAgain(matrix: StoredMatrix, rows: Rows, derivatives: Float64Array): Promise<Survey> {
  const found = await survey(matrix, rows, derivatives, true);
  if (!found) throw new Error('a loaded matrix has changed');
  return found;
}
