// The weights of one output in dual coordinate ascent, two at a time: a float64 table, through the `prox` of row.ts.
import { entry, entryPair, indexAt, type Matrix, sumLanes } from './memory';
import { proxOf, termsAt } from './row';
import { addProduct } from './tiles';

/** For the table's values at two features. */
// @inline
export function weightPair(values: v128, prox: usize, first: usize, second: usize): v128 {
  const one = termsAt(prox, first);
  const other = termsAt(prox, second);
  return proxOf<f64>(
    values,
    v128.load64_lane(other, v128.load(one), 1),
    v128.load64_lane(other, v128.load(one, 8), 1, 8),
    v128.load64_lane(other, v128.load(one, 16), 1, 16),
    v128.load64_lane(other, v128.load(one, 24), 1, 24),
  );
}

/** A sparse row times the weights. */
export function sparseMargin<T>(X: Matrix, row: usize, table: usize, prox: usize): f64 {
  const indices = X.indices;
  const end = indexAt(X.indptr, row + 1);
  const isEven = load<usize>(prox) === 0;
  const threshold = v128.load64_splat(prox, 16);
  const scale = v128.load64_splat(prox, 24);
  const lower = v128.load64_splat(prox, 32);
  const upper = v128.load64_splat(prox, 40);
  let at = indexAt(X.indptr, row);
  let sum = f64x2.splat(0);
  for (let x = X.values + at * sizeof<T>(); at + 1 < end; at += 2, x += 2 * sizeof<T>()) {
    const first = indexAt(indices, at);
    const second = indexAt(indices, at + 1);
    const values = v128.load64_lane(table + (second << 3), v128.load64_zero(table + (first << 3)), 1);
    const weights = isEven
      ? proxOf<f64>(values, threshold, scale, lower, upper)
      : weightPair(values, prox, first, second);
    sum = addProduct<f64>(sum, entryPair<T>(x), weights);
  }
  if (at === end) return sumLanes(sum);
  const last = indexAt(indices, at);
  const weights = weightPair(v128.load64_splat(table + (last << 3)), prox, last, last);
  return sumLanes(sum) + entry<T>(X.values, at) * f64x2.extract_lane(weights, 0);
}
