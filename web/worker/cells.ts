// The first rows of data, as text.
import { forEachInRow, isSparse, type Matrix } from '../../src/data/matrix.js';
import type { MatrixData } from '../../src/io/types.js';
import { figure } from '../../src/messages/figures.js';
import { count } from '../../src/messages/wording.js';
import { spellDate } from '../../src/tables/cells/dates.js';
import { MISSING } from '../../src/tables/cells/numbers.js';
import { type Column, cellText, type Target } from '../../src/tables/table.js';
import type { Cells } from '../protocol.js';

const SHOWN_FEATURES = 100;
const SHOWN_ENTRIES = 10;
const LONGEST_CELL = 200;

export const cellsOf = (name: string, rows: number, cell: (row: number) => string | undefined): Cells => ({
  name,
  cells: Array.from({ length: rows }, (_, row) => cell(row)?.slice(0, LONGEST_CELL)),
});

export const timeText = (time: number): string =>
  spellDate(new Date(time))
    .replace(/^1970-01-01T|(:00)?\.000Z$/g, '')
    .replace('T', ' ');

const withRest = (shown: string[], all: number) =>
  [...shown, ...(all > shown.length ? [`and ${count(all - shown.length)} more`] : [])].join(', ');

function listText(values: Matrix['values'], width: number, row: number): string | undefined {
  const first = values.subarray(row * width, row * width + Math.min(width, SHOWN_ENTRIES));
  if (first.every(Number.isNaN)) return undefined;
  return withRest(
    Array.from(first, (value) => (Number.isNaN(value) ? 'missing' : figure(value))),
    width,
  );
}

/** As they were written. */
export function columnCells(column: Column, rows: number): Cells {
  if (column.kind === 'list') return cellsOf(column.name, rows, (row) => listText(column.values, column.width, row));
  const words = column.kind === 'number' ? column.words : undefined;
  const codes = column.kind === 'text' ? column.codes : column.kind === 'number' ? column.spelling?.codes : undefined;
  const other = (row: number) => words?.texts[words.rows.indexOf(row)] ?? (codes && MISSING[-1 - codes[row]]);
  return cellsOf(column.name, rows, (row) => cellText(column, row) ?? (other(row) || undefined));
}

function labelCells(y: Target, rows: number): Cells {
  if ('cols' in y) return cellsOf('labels', rows, (row) => listText(y.values, y.cols, row));
  return cellsOf('label', rows, (row) => (typeof y[row] === 'string' ? y[row] : figure(y[row], 7)));
}

function featureCells(X: Matrix, base: number, rows: number): Cells[] {
  if (!isSparse(X)) {
    return Array.from({ length: Math.min(X.cols, SHOWN_FEATURES) }, (_, j) =>
      cellsOf(`feature ${j + base}`, rows, (row) => figure(X.values[row * X.cols + j], 6)),
    );
  }
  const entries = (row: number) => {
    const pairs: string[] = [];
    forEachInRow(X, row, (j, value) => pairs.length < SHOWN_ENTRIES && pairs.push(`${j + base}:${figure(value, 3)}`));
    return withRest(pairs, X.indptr[row + 1] - X.indptr[row]);
  };
  return [cellsOf('features, as index:value', rows, entries)];
}

/** The labels, if there are any, and then the first features. */
export function matrixCells({ X, y, indexBase }: MatrixData, most: number): Cells[] {
  const rows = Math.min(X.rows, most);
  return [...(y ? [labelCells(y, rows)] : []), ...featureCells(X, indexBase, rows)];
}
