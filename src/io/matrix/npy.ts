import type { DenseMatrix } from '../../data/matrix.js';
import type { Target } from '../../tables/table.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import type { Content } from '../open.js';
import type { LargeData } from '../types.js';
import { finite, sidesOf } from './checks.js';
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
