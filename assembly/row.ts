// One sparse row against a table with a run of P for each feature: the weights of its outputs, side by side. The run is
// taken a few vectors at a time, which stay in registers for the whole row.
import { indexAt, type Matrix } from './memory';
import { addProduct } from './tiles';

/** A test that always goes the same way costs less than a second copy of each loop would. */
// @inline
function splatEntry<P>(values: usize, at: usize, isFloat32: u32): v128 {
  if (sizeof<P>() === 4)
    return isFloat32 ? v128.load32_splat(values + (at << 2)) : f32x4.splat(f32(load<f64>(values + (at << 3))));
  return isFloat32 ? f64x2.splat(load<f32>(values + (at << 2))) : v128.load64_splat(values + (at << 3));
}

/** From a table's values to weights: the l1 threshold, the scale of the l2 penalty, and the bounds. */
// @inline
export function proxOf<P>(values: v128, threshold: v128, scale: v128, lower: v128, upper: v128): v128 {
  const shrunk = v128.sub<P>(values, v128.pmin<P>(v128.pmax<P>(values, v128.neg<P>(threshold)), threshold));
  return v128.pmin<P>(v128.pmax<P>(v128.mul<P>(shrunk, scale), lower), upper);
}

/**
 * The address of a feature's four terms for `proxOf`, each of the table's type. `prox` holds the bytes from one feature's
 * to the next, which may be 0, and the terms from its byte 16 on.
 */
// @inline
export function termsAt(prox: usize, feature: usize): usize {
  return prox + 16 + feature * load<usize>(prox);
}

// @inline
function weightsAt<P>(run: usize, terms: usize): v128 {
  if (!terms) return v128.load(run);
  return proxOf<P>(
    v128.load(run),
    v128.load_splat<P>(terms),
    v128.load_splat<P>(terms, sizeof<P>()),
    v128.load_splat<P>(terms, 2 * sizeof<P>()),
    v128.load_splat<P>(terms, 3 * sizeof<P>()),
  );
}

/** `vectors` must be the constant 1, 2 or 4, here and below. */
// @inline
function dotVectors<P>(
  vectors: usize,
  X: Matrix,
  row: usize,
  table: usize,
  stride: usize,
  prox: usize,
  out: usize,
): void {
  const indices = X.indices;
  const values = X.values;
  const isFloat32 = X.isFloat32;
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (let at = indexAt(X.indptr, row), end = indexAt(X.indptr, row + 1); at < end; at++) {
    const x = splatEntry<P>(values, at, isFloat32);
    const run = table + indexAt(indices, at) * stride;
    const terms = prox ? termsAt(prox, indexAt(indices, at)) : 0;
    sum0 = addProduct<P>(sum0, x, weightsAt<P>(run, terms));
    if (vectors > 1) sum1 = addProduct<P>(sum1, x, weightsAt<P>(run + 16, terms));
    if (vectors > 2) sum2 = addProduct<P>(sum2, x, weightsAt<P>(run + 32, terms));
    if (vectors > 2) sum3 = addProduct<P>(sum3, x, weightsAt<P>(run + 48, terms));
  }
  v128.store(out, sum0);
  if (vectors > 1) v128.store(out, sum1, 16);
  if (vectors > 2) v128.store(out, sum2, 32);
  if (vectors > 2) v128.store(out, sum3, 48);
}

/**
 * out = xᵀ · table, through a `prox` unless that is 0, for runs of `stride` bytes: at least 16. The last vector may
 * overlap the one before it.
 */
export function rowTimes<P>(X: Matrix, row: usize, table: usize, stride: usize, prox: usize, out: usize): void {
  if (prox) dotRun<P>(X, row, table, stride, prox, out);
  else dotRun<P>(X, row, table, stride, 0, out);
}

// @inline
function dotRun<P>(X: Matrix, row: usize, table: usize, stride: usize, prox: usize, out: usize): void {
  let at: usize = 0;
  for (; at + 64 <= stride; at += 64) dotVectors<P>(4, X, row, table + at, stride, prox, out + at);
  for (; at + 16 < stride && stride >= 32; at += 32) {
    at = min(at, stride - 32);
    dotVectors<P>(2, X, row, table + at, stride, prox, out + at);
  }
  for (; at < stride; at += 16) {
    at = min(at, stride - 16);
    dotVectors<P>(1, X, row, table + at, stride, prox, out + at);
  }
}

// @inline
function addVectors<P>(vectors: usize, X: Matrix, row: usize, table: usize, stride: usize, factors: usize): void {
  const indices = X.indices;
  const values = X.values;
  const isFloat32 = X.isFloat32;
  const factor0 = v128.load(factors);
  const factor1 = vectors > 1 ? v128.load(factors, 16) : factor0;
  const factor2 = vectors > 2 ? v128.load(factors, 32) : factor0;
  const factor3 = vectors > 2 ? v128.load(factors, 48) : factor0;
  if (!v128.any_true(v128.or(v128.or(factor0, factor1), v128.or(factor2, factor3)))) return;
  for (let at = indexAt(X.indptr, row), end = indexAt(X.indptr, row + 1); at < end; at++) {
    const x = splatEntry<P>(values, at, isFloat32);
    const run = table + indexAt(indices, at) * stride;
    v128.store(run, addProduct<P>(v128.load(run), x, factor0));
    if (vectors > 1) v128.store(run, addProduct<P>(v128.load(run, 16), x, factor1), 16);
    if (vectors > 2) v128.store(run, addProduct<P>(v128.load(run, 32), x, factor2), 32);
    if (vectors > 2) v128.store(run, addProduct<P>(v128.load(run, 48), x, factor3), 48);
  }
}

/** table += x ⊗ factors. The factors must be padded with zeros to whole vectors, and the table by as much. */
export function addRowTimes<P>(X: Matrix, row: usize, table: usize, stride: usize, factors: usize): void {
  let at: usize = 0;
  for (; at + 48 < stride; at += 64) addVectors<P>(4, X, row, table + at, stride, factors + at);
  for (; at + 16 < stride; at += 32) addVectors<P>(2, X, row, table + at, stride, factors + at);
  if (at < stride) addVectors<P>(1, X, row, table + at, stride, factors + at);
}
