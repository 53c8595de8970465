// The generated rows as files in the cache.
import { closeSync, existsSync, openSync, renameSync, writeSync } from 'node:fs';
import { cachePath } from '../support/cache.js';
import { progress } from '../support/print.js';
import { classOf, embeddings, type Recipe, texts } from './rows.js';

const BUFFER_BYTES = 2 ** 24;

function cached(name: string, write: (put: (bytes: NodeJS.ArrayBufferView) => void) => void): string {
  const path = cachePath('large', name);
  if (existsSync(path)) return path;
  progress(`writing ${path}`);
  const file = openSync(`${path}.part`, 'w');
  write((bytes) => writeSync(file, bytes));
  closeSync(file);
  renameSync(`${path}.part`, path);
  return path;
}

function npyHeader(shape: number[]): Buffer {
  const fields = `{'descr': '<f4', 'fortran_order': False, 'shape': (${shape.join(', ')},), }`;
  return Buffer.from(`\x93NUMPY\x01\x00\x76\x00${fields.padEnd(117)}\n`, 'latin1');
}

function npyFiles(recipe: Recipe): Files {
  const { rows, cols } = recipe;
  const data = cached(`X-${rows}-${cols}.npy`, (put) => {
    put(npyHeader([rows, cols]));
    const [writeRow, step] = [embeddings(recipe), Math.ceil(BUFFER_BYTES / 4 / cols)];
    const values = new Float32Array(step * cols);
    for (let first = 0; first < rows; first += step) {
      const count = Math.min(step, rows - first);
      for (let i = 0; i < count; i++) writeRow(first + i, values.subarray(i * cols, (i + 1) * cols));
      put(values.subarray(0, count * cols));
    }
  });
  const labels = cached(`y-${rows}.npy`, (put) => {
    put(npyHeader([rows]));
    put(new Float32Array(rows).map((_, row) => classOf(recipe, row)));
  });
  return { data, labels };
}

/** Writes a whole number with at least so many digits, and returns the place after it. */
function writeDigits(bytes: Uint8Array, at: number, value: number, least = 1): number {
  let length = least;
  for (let limit = least === 1 ? 10 : 10 ** least; value >= limit; limit *= 10) length++;
  for (let k = length - 1, left = value; k >= 0; k--, left = (left / 10) | 0) bytes[at + k] = 48 + (left % 10);
  return at + length;
}

function libsvmFile(recipe: Recipe): Files {
  const { rows, cols, words } = recipe;
  const [space, colon, point, newline] = Buffer.from(' :.\n');
  const data = cached(`texts-${rows}-${cols}-${words}.svm`, (put) => {
    const [textOf, bytes] = [texts(recipe), new Uint8Array(2 * BUFFER_BYTES)];
    for (let row = 0, at = 0; row < rows; row++) {
      const { indices, values } = textOf(row);
      at = writeDigits(bytes, at, classOf(recipe, row));
      for (let k = 0; k < indices.length; k++) {
        const value = Math.round(1e4 * values[k]);
        bytes[at] = space;
        at = writeDigits(bytes, at + 1, indices[k] + 1);
        bytes[at] = colon;
        at = writeDigits(bytes, at + 1, (value / 1e4) | 0);
        bytes[at] = point;
        at = writeDigits(bytes, at + 1, value % 1e4, 4);
      }
      bytes[at++] = newline;
      if (at < BUFFER_BYTES && row + 1 < rows) continue;
      put(bytes.subarray(0, at));
      at = 0;
    }
  });
  return { data };
}

export interface Files {
  data: string;
  labels?: string;
}

export const filesOf = (recipe: Recipe): Files => (recipe.words ? libsvmFile(recipe) : npyFiles(recipe));
