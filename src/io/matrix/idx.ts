// IDX, the format of MNIST: two zero bytes, a type, the number of dimensions, their sizes, and the values, all big-endian.
import { type Chunks, peek } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput } from '../limits.js';
import type { MatrixData } from '../types.js';
import { type NdArray, readElements } from './ndarray.js';
import { denseOf, finite } from './npy.js';

const TYPES: Record<number, string> = { 8: 'u1', 9: 'i1', 11: 'i2', 12: 'i4', 13: 'f4', 14: 'f8' };

export async function readIdxArray(bytes: Chunks, job: Job): Promise<NdArray> {
  const [head, chunks] = await peek(bytes, 1024);
  const dataStart = 4 + 4 * head[3];
  if (head.length < dataStart) throw badInput('the IDX header is cut short');
  const view = new DataView(head.buffer, head.byteOffset);
  const shape = Array.from({ length: head[3] }, (_, k) => view.getUint32(4 + 4 * k));
  return readElements(chunks, { descr: `>${TYPES[head[2]]}`, isFortran: false, shape, dataStart }, job);
}

export async function readIdx(chunks: Chunks, job: Job): Promise<MatrixData> {
  const X = await finite(denseOf(await readIdxArray(chunks, job)), 'X', job);
  return { kind: 'matrix', format: 'idx', X, indexBase: 0, notes: job.notes };
}
