// IDX, the format of MNIST: two zero bytes, a type, the number of dimensions, their sizes, and the values, all big-endian.
import { type Chunks, peek } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput } from '../limits.js';
import type { Content } from '../open.js';
import type { LargeData } from '../types.js';
import { type ArrayHeader, type NdArray, readElements } from './ndarray.js';
import { readArray } from './npy.js';

const TYPES: Record<number, string> = { 8: 'u1', 9: 'i1', 11: 'i2', 12: 'i4', 13: 'f4', 14: 'f8' };

function headerOf(head: Uint8Array): ArrayHeader {
  const dataStart = 4 + 4 * head[3];
  if (head.length < dataStart) throw badInput('the IDX header is cut short');
  const view = new DataView(head.buffer, head.byteOffset);
  const shape = Array.from({ length: head[3] }, (_, k) => view.getUint32(4 + 4 * k));
  return { descr: `>${TYPES[head[2]]}`, isFortran: false, shape, dataStart };
}

export async function readIdxArray(bytes: Chunks, job: Job): Promise<NdArray> {
  const [head, chunks] = await peek(bytes, 1024);
  return readElements(chunks, headerOf(head), job);
}

export const readIdx = (content: Content, job: Job): Promise<LargeData> =>
  readArray(content, headerOf(content.head), 'idx', job);
