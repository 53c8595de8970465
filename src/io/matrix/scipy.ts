import type { CsrMatrix, Floats } from '../../data/matrix.js';
import { quote } from '../../messages/wording.js';
import { allocate } from '../arrays.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import type { NdArray } from './ndarray.js';
import { canonical, csrOfTriplets } from './sparse.js';

const broken = (fault: string) => badInput(`the sparse matrix is damaged: ${fault}`);

/** Reads the arrays of `scipy.sparse.save_npz`, in any of its five layouts. */
export async function readScipySparse(
  names: string[],
  load: (name: string) => Promise<NdArray>,
  job: Job,
): Promise<CsrMatrix> {
  const numbers = async (name: string): Promise<Floats> => {
    const { values } = await load(name);
    if (Array.isArray(values)) throw broken(`"${name}" holds text`);
    return values;
  };
  /** Whole numbers from 0 to below `bound`, `length` of them. */
  const places = async (name: string, given: Floats, length: number, bound: number) => {
    if (given.length !== length) throw broken(`"${name}" has ${given.length} entries, not ${length}`);
    const result = allocate(Int32Array, length);
    await job.inSteps(length, (from, to) => {
      for (let at = from; at < to; at++) {
        result[at] = given[at];
        if (result[at] !== given[at] || given[at] < 0 || given[at] >= bound)
          throw broken(`${name}[${at}] is ${given[at]}`);
      }
    });
    return result;
  };
  const compressed = async (lines: number, bound: number, entries: number) => {
    const indptr = await places('indptr', await numbers('indptr'), lines + 1, entries + 1);
    if (indptr[0] !== 0 || indptr[lines] !== entries || indptr.some((start, at) => at > 0 && start < indptr[at - 1])) {
      throw broken('"indptr" does not rise from 0 to the number of entries');
    }
    return { indptr, indices: await places('indices', await numbers('indices'), entries, bound) };
  };

  const shape = await numbers('shape');
  const [rows, cols] = shape;
  if (shape.length !== 2 || !shape.every((size) => Number.isInteger(size) && size >= 0))
    throw broken(`its shape is (${shape.join(', ')})`);
  if (rows === 0) throw badInput('the matrix has no rows');
  checkShape(rows, cols, 0);
  if (!names.includes('format')) job.notes.push('the archive does not name its layout, and was read as CSR');
  const format = names.includes('format') ? String((await load('format')).values[0]) : 'csr';
  const { shape: dataShape, values } = await load('data');
  if (Array.isArray(values)) throw broken('"data" holds text');
  const size = values.length;

  if (format === 'csr') return canonical({ rows, cols, values, ...(await compressed(rows, cols, size)) }, job);
  if (format === 'csc') {
    const { indptr, indices: row } = await compressed(cols, rows, size);
    return csrOfTriplets({ rows, cols, row, col: lineOfEach(indptr), values }, job);
  }
  if (format === 'coo') {
    const coords = names.includes('coords') ? await numbers('coords') : undefined;
    const row = await places('row', coords?.subarray(0, size) ?? (await numbers('row')), size, rows);
    const col = await places('col', coords?.subarray(size) ?? (await numbers('col')), size, cols);
    return csrOfTriplets({ rows, cols, row, col, values }, job);
  }

  /** The two layouts that store zeros as padding. `placeOf` gives the row and the column of a stored value. */
  const padded = (placeOf: (at: number) => [number, number]) => {
    const [row, col] = [allocate(Int32Array, size), allocate(Int32Array, size)];
    let kept = 0;
    for (let at = 0; at < size; at++) {
      const [i, j] = placeOf(at);
      if (values[at] === 0 || !(i >= 0 && i < rows && j < cols)) continue;
      [row[kept], col[kept], values[kept]] = [i, j, values[at]];
      kept++;
    }
    return csrOfTriplets({ rows, cols, row, col, values: values.subarray(0, kept) }, job);
  };
  if (format === 'dia') {
    const offsets = await numbers('offsets');
    const [diagonals, width] = dataShape;
    if (dataShape.length !== 2 || offsets.length !== diagonals) throw broken('"offsets" does not fit "data"');
    return padded((at) => [(at % width) - offsets[Math.floor(at / width)], at % width]);
  }
  if (format === 'bsr') {
    const [blocks, height, width] = dataShape;
    if (dataShape.length !== 3 || rows % height !== 0 || cols % width !== 0)
      throw broken('its blocks do not fit its shape');
    const { indptr, indices } = await compressed(rows / height, cols / width, blocks);
    const blockRows = lineOfEach(indptr);
    return padded((at) => {
      const block = Math.floor(at / (height * width));
      return [blockRows[block] * height + (Math.floor(at / width) % height), indices[block] * width + (at % width)];
    });
  }
  throw badInput(`the sparse layout ${quote(format)} is unknown; save the matrix with tocsr()`);
}

/** For each entry of a compressed layout, the row or column that it lies in. */
function lineOfEach(indptr: Int32Array): Int32Array {
  const lines = allocate(Int32Array, indptr[indptr.length - 1]);
  for (let line = 0; line + 1 < indptr.length; line++) lines.fill(line, indptr[line], indptr[line + 1]);
  return lines;
}
