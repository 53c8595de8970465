// Where all rows have the same margins, an output's derivative has one value in its class and another in the rest. The
// gradient then follows from the sum of each class's rows, at the cost of a single output.
import { address, type Call } from '../../compute/kernels.js';
import { sum } from '../../linalg/vector.js';
import type { Rows } from '../rows.js';
import type { StoredMatrix } from './matrix.js';
import { clearing, paddedSum, splitPass } from './pass.js';

/** A row that is summed alone costs as much as so many outputs of a product. */
const OUTPUTS_A_ROW = 3;

/** Softmax sums each row's classes in another order. */
const isAlike = (a: number, b: number) => Math.abs(a - b) <= 1e-14 * Math.abs(b);

/** For each output, a value that two of three rows have, if any does. */
function usualValues(values: Float64Array, { count, outputs }: Rows): Float64Array {
  const [a, b, c] = [1, 2, 3].map((part) => values.subarray(Math.floor((part * count) / 4) * outputs));
  return a.slice(0, outputs).map((value, k) => (isAlike(b[k], c[k]) ? b[k] : value));
}

/** Lists the places of the other values, and counts them after each output's place in `ends`. False if they are too many. */
function findUnusual(values: Float64Array, usual: Float64Array, places: Int32Array, ends: Int32Array): boolean {
  for (let at = 0, found = 0; at < values.length; ) {
    for (let c = 0; c < usual.length; c++, at++) {
      if (isAlike(values[at], usual[c])) continue;
      if (found === places.length) return false;
      places[found++] = at;
      ends[c + 1]++;
    }
  }
  return true;
}

function interleave(sums: Float64Array, usual: Float64Array, means: Float64Array): Float64Array {
  const [outputs, stride] = [usual.length, sums.length / usual.length];
  const gradient = new Float64Array(means.length * outputs);
  for (let j = 0; j < means.length; j++)
    for (let c = 0; c < outputs; c++) gradient[j * outputs + c] = sums[c * stride + j] + usual[c] * means[j];
  return gradient;
}

/** The gradient of some derivatives, if few differ from their output's usual one. `means` are Σ shares · x, and a spare. */
export function gradientByClass(
  matrix: StoredMatrix,
  rows: Rows,
  derivatives: Float64Array,
  means: Float64Array,
): Promise<Float64Array | undefined> {
  const { machine, count, outputs, shares } = rows;
  const { cols } = matrix.view;
  return machine.scoped(async (scope) => {
    const usual = usualValues(derivatives, rows);
    const places = scope.raw(Int32Array, Math.floor(count * Math.min(outputs / OUTPUTS_A_ROW, 2)));
    const ends = new Int32Array(outputs + 1);
    if (!findUnusual(derivatives, usual, places, ends)) return undefined;
    for (let c = 0; c < outputs; c++) ends[c + 1] += ends[c];
    const [all, factors] = [scope.raw(Int32Array, ends[outputs]), scope.raw(Float64Array, ends[outputs])];
    for (let k = 0, cursors = ends.slice(); k < all.length; k++) {
      const row = Math.floor(places[k] / outputs);
      const c = places[k] - row * outputs;
      all[cursors[c]] = row;
      factors[cursors[c]++] = shares[row] * (derivatives[places[k]] - usual[c]);
    }
    const stride = paddedSum(cols, 1);
    const sums = scope.raw(Float64Array, outputs * stride);
    const lanes = Array.from(usual, (_, c) => {
      const list = all.subarray(ends[c], ends[c + 1]);
      const [own, out] = [address(factors) + 8 * ends[c], address(sums) + 8 * c * stride];
      const call = (from: number, to: number): Call => [
        'accumulate',
        matrix.address,
        address(list),
        from,
        to,
        1,
        own,
        0,
        out,
      ];
      return [...clearing(out, 8 * stride), ...splitPass({ matrix, list }, 1, call)[0]];
    });
    await machine.run(lanes);
    return interleave(sums, usual, means.fill(sum(shares), cols));
  });
}
