import { type DenseMatrix, type Floats, isSparse, type Matrix } from '../../data/matrix.js';
import type { Target } from '../../tables/table.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import type { Content } from '../open.js';
import type { LargeData } from '../types.js';
import { type ArrayHeader, elementType, type NdArray, parseHeader, readElements } from './ndarray.js';

export const readNpy = (content: Content, job: Job): Promise<LargeData> =>
  readArray(content, parseHeader(content.head), 'npy', job);

export async function readArray(
  content: Content,
  header: ArrayHeader,
  format: 'npy' | 'idx',
  job: Job,
): Promise<LargeData> {
  const type = elementType(header.descr);
  const bytes = header.shape.reduce((product, size) => product * size, type?.isNarrow ? 4 : 8);
  if (type && job.parts && job.isLarge('matrix', bytes)) {
    const { readLargeArray } = await import('../large/array.js');
    return readLargeArray({ ...content, format }, header, type, job, job.parts.room);
  }
  const X = await finite(denseOf(await readElements(content.chunks, header, job)), 'X', job);
  return { kind: 'matrix', format, X, indexBase: 0, notes: job.notes };
}

/** A vector is one column. Dimensions after the first are flattened, so that an image is a row. */
export function sidesOf(shape: number[]): [rows: number, cols: number] {
  if (shape.length === 0) throw badInput('the array is a single number; reshape it to (rows, features)');
  if (shape[0] === 0) throw badInput('the array has no rows');
  return [shape[0], shape.slice(1).reduce((product, size) => product * size, 1)];
}

export function denseOf({ shape, values }: NdArray): DenseMatrix {
  if (Array.isArray(values)) throw badInput('the array holds text, where numbers are needed');
  const [rows, cols] = sidesOf(shape);
  checkShape(rows, cols, values.length);
  return { rows, cols, values };
}

/** Whether an array is a vector, a single column or a single row. */
export const isVector = ({ shape }: NdArray): boolean => shape.filter((size) => size !== 1).length <= 1;

/** The labels of `rows` rows. One row of many columns is a vector on its side, unless one row is what is wanted. */
export async function targetOfArray(array: NdArray, rows: number | undefined, job: Job): Promise<Target> {
  const { values, shape } = array;
  if (!isVector(array) || (rows === 1 && shape.length === 2 && shape[1] > 1)) return finite(denseOf(array), 'y', job);
  if (Array.isArray(values)) return values;
  await finite({ rows: values.length, cols: 1, values }, 'y', job);
  return Float64Array.from(values);
}

export const rowsOfTarget = (y: Target): number => ('rows' in y ? y.rows : y.length);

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
