// The shape and the first rows of data, as text.

import { forEachInRow, isSparse, type Matrix } from '../../src/data/matrix.js';
import { figure } from '../../src/messages/figures.js';
import { count, plural } from '../../src/messages/wording.js';
import { type Column, cellText, type Target } from '../../src/tables/table.js';
import type { Preview, PreviewColumn } from '../protocol.js';
import type { Loaded } from './sources.js';

export const SHOWN_ROWS = 12;
const SHOWN_FEATURES = 100;
const SHOWN_ENTRIES = 10;
const LONGEST_CELL = 200;

export const firstRows = <Cell>(rows: number, cell: (row: number) => Cell): Cell[] =>
  Array.from({ length: Math.min(rows, SHOWN_ROWS) }, (_, row) => cell(row));

function tableColumn(column: Column, rows: number): PreviewColumn {
  const { name } = column;
  const cells = firstRows(rows, (row) => cellText(column, row)?.slice(0, LONGEST_CELL));
  if (column.kind === 'unread') return { name, cells, about: 'unreadable', usable: false };
  if (column.kind === 'list')
    return { name, cells: cells.map(() => '…'), about: `list of ${plural(column.width, 'number')}`, usable: true };
  let missing = 0;
  if (column.kind === 'text') for (let row = 0; row < rows; row++) missing += Number(column.codes[row] < 0);
  else for (let row = 0; row < rows; row++) missing += Number(Number.isNaN(column.values[row]));
  const content = column.kind === 'text' ? `text, ${plural(column.levels.length, 'value')}` : 'number';
  return { name, cells, about: missing ? `${content}, ${count(missing)} missing` : content, usable: true };
}

function labelColumn(y: Target, rows: number): PreviewColumn {
  const text = (label: string | number) =>
    typeof label === 'string' ? label.slice(0, LONGEST_CELL) : figure(label, 7);
  if ('cols' in y) {
    const some = (row: number) => y.values.subarray(row * y.cols, row * y.cols + Math.min(y.cols, SHOWN_ENTRIES));
    const cells = firstRows(rows, (row) => Array.from(some(row), text).join(', '));
    return { name: 'labels', about: plural(y.cols, 'target'), cells, usable: true };
  }
  const seen = new Set<unknown>();
  for (let row = 0; row < rows && seen.size <= 1000; row++) seen.add(y[row]);
  const about = seen.size > 1000 ? 'over 1,000 values' : plural(seen.size, 'value');
  return { name: 'label', about, cells: firstRows(rows, (row) => text(y[row])), usable: true };
}

function featureColumns(X: Matrix, base: number): PreviewColumn[] {
  if (!isSparse(X)) {
    return Array.from({ length: Math.min(X.cols, SHOWN_FEATURES) }, (_, j) => {
      const cells = firstRows(X.rows, (row) => figure(X.values[row * X.cols + j], 6));
      return { name: String(j + base), about: 'number', cells, usable: true };
    });
  }
  const cells = firstRows(X.rows, (row) => {
    const pairs: string[] = [];
    forEachInRow(X, row, (j, value) => pairs.length < SHOWN_ENTRIES && pairs.push(`${j + base}: ${figure(value, 3)}`));
    const rest = X.indptr[row + 1] - X.indptr[row] - pairs.length;
    return [...pairs, ...(rest > 0 ? [`and ${count(rest)} more`] : [])].join(',  ');
  });
  return [{ name: 'features', about: 'index: value', cells, usable: true }];
}

export function previewOf(data: Loaded): Preview {
  const { kind, format } = data;
  if (data.kind === 'table') {
    const { rows, columns } = data.table;
    const faults = columns.flatMap((column) => (column.kind === 'unread' && column.fault) || []);
    const shown = columns.map((column) => tableColumn(column, rows));
    const shape = { rows, width: columns.length, entries: rows * columns.length };
    const notes = [...data.notes, ...faults];
    return { kind, format, ...shape, hasLabels: true, columns: shown, notes };
  }
  const { X, y, indexBase, notes } = data;
  const columns = [...(y ? [labelColumn(y, X.rows)] : []), ...featureColumns(X, indexBase)];
  return { kind, format, rows: X.rows, width: X.cols, entries: X.values.length, hasLabels: !!y, columns, notes };
}
