import { checkEntries } from './entries.js';
import { type CsrMatrix, isSparse, type Matrix } from './matrix.js';
import { blocksOf, type Design, type RowSource, shapeOf } from './row-source.js';

/** With more entries than this for each column, empty columns cost too little to look for. */
const ENTRIES_A_COLUMN = 32;

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Sets a bit for each column that has an entry. False if an index is out of range. */
function markColumns({ cols, indices, indptr, rows }: CsrMatrix, words: Int32Array): boolean {
  for (let at = 0, end = indptr[rows]; at < end; at++) {
    if (indices[at] >>> 0 >= cols) return false;
    words[indices[at] >>> 5] |= 1 << indices[at];
  }
  return true;
}

/** Lists the marked columns, and writes how many come before each word that has any. */
function listColumns(words: Int32Array, before: Int32Array): Int32Array {
  const used: number[] = [];
  for (let word = 0; word < words.length; word++) {
    if (words[word] === 0) continue;
    before[word] = used.length;
    for (let left = words[word]; left !== 0; left &= left - 1) used.push(32 * word + 31 - Math.clz32(left & -left));
  }
  return Int32Array.from(used);
}

export interface Narrowed {
  X: Design;
  /** The columns that it keeps. */
  used: Int32Array;
}

/** Room for the marks, if the matrix is worth looking through. */
function wordsFor(X: Design): Int32Array | undefined {
  const { sparse, entries, cols } = shapeOf(X);
  return sparse && entries <= ENTRIES_A_COLUMN * cols ? new Int32Array(Math.ceil(cols / 32)) : undefined;
}

/** The marked columns, if they are few, and the function that writes each index's place among them. */
function renumbering(words: Int32Array, cols: number) {
  const before = new Int32Array(words.length);
  const used = listColumns(words, before);
  if (used.length === 0 || used.length > cols / 2) return undefined;
  const renumber = (indices: CsrMatrix['indices'], out: CsrMatrix['indices']) => {
    for (let at = 0; at < out.length; at++) {
      const col = indices[at];
      out[at] = before[col >>> 5] + countBits(words[col >>> 5] & ~(-1 << col));
    }
    return out;
  };
  return { used, renumber };
}

/** The matrix without its empty columns, if most are empty. It shares the values. */
export function dropEmptyColumns(X: Matrix): Narrowed | undefined {
  const words = wordsFor(X);
  const found = words && isSparse(X) && markColumns(X, words) && renumbering(words, X.cols);
  if (!found) return undefined;
  // A fault must be named by the column that the caller knows.
  checkEntries(X);
  const { used, renumber } = found;
  return { X: { ...X, cols: used.length, indices: renumber(X.indices, new Int32Array(X.indptr[X.rows])) }, used };
}

/** The same for a source, at the cost of one pass. */
export async function dropEmptyColumnsOf(
  source: RowSource,
  pacer: { due: boolean; pause(): Promise<void> },
): Promise<Narrowed | undefined> {
  const words = wordsFor(source);
  if (!words) return undefined;
  for await (const { block, first } of blocksOf(source)) {
    checkEntries(block, first);
    markColumns(block as CsrMatrix, words);
    if (pacer.due) await pacer.pause();
  }
  const found = renumbering(words, source.cols);
  if (!found) return undefined;
  const { rows, float32, starts, seeks } = source;
  const read: RowSource['read'] = async (from, to, into) => {
    await source.read(from, to, into);
    if (into.indices) found.renumber(into.indices, into.indices);
  };
  const verify = source.verify?.bind(source);
  return { X: { rows, cols: found.used.length, float32, starts, seeks, read, verify }, used: found.used };
}
