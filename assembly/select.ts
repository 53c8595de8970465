// Parts of a matrix, by row. `features` lists the chosen columns, ascending; `slots` gives each column's place in that
// list, or −1.
import { rowAddress } from './dense';
import { copyBytes, entry, indexAt, type Matrix, rowAt, setFloat } from './memory';
import { rowStart } from './products';

export function slotOf(slots: usize, col: usize): i32 {
  return load<i32>(slots + (col << 2));
}

/** counts[i + 1] = how many entries of sparse row i are in chosen columns. */
export function countSelected(X: Matrix, from: usize, to: usize, slots: usize, counts: usize): void {
  const indices = X.indices;
  for (let i = from; i < to; i++) {
    const end = indexAt(X.indptr, i + 1);
    let count: u32 = 0;
    for (let at = indexAt(X.indptr, i); at < end; at++) count += u32(slotOf(slots, indexAt(indices, at)) >= 0);
    store<u32>(counts + (i << 2), count, 4);
  }
}

/**
 * Appends the chosen entries of a sparse row to `indices` and `values` from place `next` on, and returns the place
 * after them. It does not branch on an entry, so it may also write to that place, unless that is `limit`.
 */
// @inline
export function selectRow<T, Out>(
  X: Matrix,
  row: usize,
  slots: usize,
  indices: usize,
  values: usize,
  next: usize,
  limit: usize,
): usize {
  const sourceIndices = X.indices;
  const sourceValues = X.values;
  const end = indexAt(X.indptr, row + 1);
  for (let at = indexAt(X.indptr, row); at < end && next < limit; at++) {
    const slot = slotOf(slots, indexAt(sourceIndices, at));
    store<i32>(indices + (next << 2), slot);
    store<Out>(values + (next << alignof<Out>()), load<T>(sourceValues + (at << alignof<T>())) as Out);
    next += u32(~slot) >>> 31;
  }
  return next;
}

function copySparse<T>(X: Matrix, from: usize, to: usize, slots: usize, copy: Matrix, limit: usize): void {
  let next = indexAt(copy.indptr, from);
  for (let i = from; i < to; i++) {
    next = selectRow<T, T>(X, i, slots, copy.indices, copy.values, next, limit);
    store<u32>(copy.indptr + (i << 2), next, 4);
  }
}

function copyDense<T>(X: Matrix, from: usize, to: usize, features: usize, copy: Matrix): void {
  const cols = copy.cols;
  for (let i = from; i < to; i++) {
    const source = rowAddress<T>(X, i);
    const target = rowAddress<T>(copy, i);
    for (let slot: usize = 0; slot < cols; slot++) {
      store<T>(target + (slot << alignof<T>()), load<T>(source + (indexAt(features, slot) << alignof<T>())));
    }
  }
}

/** Fills rows from ≤ i < to of `copy`. If sparse, they start at its indptr[from] and end by place `limit`. */
export function copySelected(
  X: Matrix,
  from: usize,
  to: usize,
  features: usize,
  slots: usize,
  copy: Matrix,
  limit: usize,
): void {
  if (X.indptr) {
    if (X.isFloat32) copySparse<f32>(X, from, to, slots, copy, limit);
    else copySparse<f64>(X, from, to, slots, copy, limit);
  } else if (X.isFloat32) copyDense<f32>(X, from, to, features, copy);
  else copyDense<f64>(X, from, to, features, copy);
}

/** Fills rows from ≤ t < to of `copy` with the listed rows. A sparse copy must have its row pointers already. */
export function copyListed(X: Matrix, list: usize, from: usize, to: usize, copy: Matrix): void {
  const shift: usize = X.isFloat32 ? 2 : 3;
  for (let t = from; t < to; t++) {
    const source = rowStart(X, rowAt(list, t));
    const target = rowStart(copy, t);
    const length = rowStart(copy, t + 1) - target;
    copyBytes(copy.values + (target << shift), X.values + (source << shift), length << shift);
    if (X.indptr) copyBytes(copy.indices + (target << 2), X.indices + (source << 2), length << 2);
  }
}

function rowQuadraticsOf<T>(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  slots: usize,
  terms: usize,
  out: usize,
): void {
  const indices = X.indices;
  const values = X.values;
  for (let t = from; t < to; t++) {
    const start = rowStart(X, rowAt(list, t));
    const end = rowStart(X, rowAt(list, t) + 1);
    let sum: f64 = 0;
    for (let at = start; at < end; at++) {
      const x = entry<T>(values, at);
      const term = terms + (slotOf(slots, indices ? indexAt(indices, at) : at - start) << 4);
      sum += x * (load<f64>(term) * x + load<f64>(term, 8));
    }
    setFloat(out, t, sum);
  }
}

/**
 * out[t] = Σ x · (terms[2 slot] · x + terms[2 slot + 1]): a row's squared length in a diagonal metric, about any centre.
 * The two terms before the first must be zeros.
 */
export function rowQuadratics(
  X: Matrix,
  list: usize,
  from: usize,
  to: usize,
  slots: usize,
  terms: usize,
  out: usize,
): void {
  if (X.isFloat32) rowQuadraticsOf<f32>(X, list, from, to, slots, terms, out);
  else rowQuadraticsOf<f64>(X, list, from, to, slots, terms, out);
}
