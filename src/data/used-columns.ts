import { checkEntries } from './entries.js';
import { type CsrMatrix, isSparse, type Matrix } from './matrix.js';
import { type Design, isSource } from './row-source.js';

/** With more entries than this for each column, empty columns cost too little to look for. */
const ENTRIES_A_COLUMN = 32;

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A bit for each column that has an entry. Undefined if an index is out of range. */
function markColumns({ cols, indices, indptr, rows }: CsrMatrix): Int32Array | undefined {
  const words = new Int32Array(Math.ceil(cols / 32));
  for (let at = 0, end = indptr[rows]; at < end; at++) {
    if (indices[at] >>> 0 >= cols) return undefined;
    words[indices[at] >>> 5] |= 1 << indices[at];
  }
  return words;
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

/** The matrix without its empty columns, and the columns that it keeps, if most are empty. It shares the values. */
export function dropEmptyColumns(X: Design): { X: Matrix; used: Int32Array } | undefined {
  if (isSource(X) || !isSparse(X) || X.indptr[X.rows] > ENTRIES_A_COLUMN * X.cols) return undefined;
  const words = markColumns(X);
  if (!words) return undefined;
  const before = new Int32Array(words.length);
  const used = listColumns(words, before);
  if (used.length === 0 || used.length > X.cols / 2) return undefined;
  // A fault must be named by the column that the caller knows.
  checkEntries(X);
  const indices = new Int32Array(X.indptr[X.rows]);
  for (let at = 0; at < indices.length; at++) {
    const col = X.indices[at];
    indices[at] = before[col >>> 5] + countBits(words[col >>> 5] & ~(-1 << col));
  }
  return { X: { ...X, cols: used.length, indices }, used };
}
