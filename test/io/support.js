import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { forEachInRow } from '../../src/data/matrix.js';
import { blocksOf } from '../../src/data/row-source.js';
import { SvrgError } from '../../src/errors.js';
import { readData } from '../../src/io/read.js';
import { cellText } from '../../src/tables/table.js';

export const bytesOf = (content) => (typeof content === 'string' ? new TextEncoder().encode(content) : content);

export const read = (content, options) => readData(bytesOf(content), options);

export async function* inPieces(content, size) {
  const bytes = bytesOf(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.slice(at, at + size);
}

export function rowsOf(X) {
  return Array.from({ length: X.rows }, (_, i) => {
    const row = new Array(X.cols).fill(0);
    forEachInRow(X, i, (col, value) => {
      row[col] = value;
    });
    return row;
  });
}

/** A table as an object of arrays: numbers with NaN for missing, text with undefined, or an unread column's fault. */
export function columnsOf({ table }) {
  const cells = (column) => {
    if (column.kind === 'unread') return column.fault;
    if (column.kind === 'number') return [...column.values];
    return Array.from({ length: table.rows }, (_, row) => cellText(column, row));
  };
  return Object.fromEntries(table.columns.map((column) => [column.name, cells(column)]));
}

/** The message of the SvrgError with which a read is refused. */
export async function refusal(reading, code = 'input') {
  const error = await reading.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(SvrgError);
  expect(error.code).toBe(code);
  return error.message;
}

/** The bytes of one of the samples that test/fixtures/formats/make.py writes. */
export const sample = (name) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));

/** The rows of a matrix in memory or outside it, as arrays. */
export async function allRows(X) {
  const rows = [];
  for await (const { block } of blocksOf(X)) rows.push(...rowsOf(block));
  return rows;
}

/** `openData`, closed when the test ends. */
export async function opened(opening) {
  const data = await opening;
  onTestFinished(() => data.close());
  return data;
}

/** A .npy file of a typed array, whose order is Fortran's if `isFortran`. */
export function npyOf(values, descr, shape, isFortran = false) {
  const order = isFortran ? 'True' : 'False';
  const header = `{'descr': '${descr}', 'fortran_order': ${order}, 'shape': (${shape},), }`.padEnd(117);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${header}\n`, 'latin1'), new Uint8Array(values.buffer)]);
}
