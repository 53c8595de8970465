// What an array must be to serve as a matrix, whether it is read whole or in parts.
import { type Floats, isSparse, type Matrix } from '../../data/matrix.js';
import type { Job } from '../job.js';
import { badInput } from '../limits.js';

/** A vector is one column. Dimensions after the first are flattened, so that an image is a row. */
export function sidesOf(shape: number[]): [rows: number, cols: number] {
  if (shape.length === 0) throw badInput('the array is a single number; reshape it to (rows, features)');
  if (shape[0] === 0) throw badInput('the array has no rows');
  return [shape[0], shape.slice(1).reduce((product, size) => product * size, 1)];
}

/** Refuses NaN and infinity, naming the place as NumPy would. */
export async function finite<M extends Matrix>(X: M, name: string, job: Job, firstRow = 0): Promise<M> {
  await job.inSteps(X.values.length, (from, to) => {
    const at = firstNotFinite(X.values, from, to);
    if (at < 0) return;
    const [row, col] = isSparse(X)
      ? [X.indptr.findIndex((start) => start > at) - 1, X.indices[at]]
      : [Math.floor(at / X.cols), at % X.cols];
    throw badInput(`${name}[${firstRow + row}, ${col}] is ${X.values[at]}; only a table may have missing values`);
  });
  return X;
}

function firstNotFinite(values: Floats, from: number, to: number): number {
  for (let at = from; at < to; at++) if (!Number.isFinite(values[at])) return at;
  return -1;
}
