// What is found in a table's cells while they are read: words among numbers, missing cells and unseen categories.
import type { Floats } from '../../data/matrix.js';
import { SvrgError } from '../../errors.js';
import { count, plural, quote } from '../../messages/wording.js';
import { placeOf, type Table } from '../table.js';

export interface CellCount {
  column: string;
  cells: number;
}

/** By column. It adds up over the parts of a large table. */
export interface Findings {
  /** What the cells are held against. The rows of a large table are held against a sample of themselves. */
  basis: 'training' | 'the sample';
  remarks: Map<string, string>;
  imputed: Map<string, number>;
  unseen: Map<string, number>;
  /** How the dates of earlier parts were read. */
  dayFirst: Map<string, boolean>;
}

export const noFindings = (basis: Findings['basis'] = 'training'): Findings => ({
  basis,
  remarks: new Map(),
  imputed: new Map(),
  unseen: new Map(),
  dayFirst: new Map(),
});

export interface Context extends Findings {
  table: Table;
  missing?: string[];
  /** In training: each row's weight. */
  weights?: Float64Array;
}

export function countCells(counts: Map<string, number>, column: string, cells: number): void {
  counts.set(column, (counts.get(column) ?? 0) + cells);
}

export const cellCounts = (counts: Map<string, number>): CellCount[] =>
  [...counts].flatMap(([column, cells]) => (cells > 0 ? { column, cells } : []));

/** A column of nothing but words is refused, unless it may just be a stretch of a long one. */
export function remark(name: string, fault: string, values: Float64Array, rest: string, context: Context): void {
  const { table, basis, remarks } = context;
  if (basis === 'training' && !table.firstRow && values.every(Number.isNaN)) throw new SvrgError('input', fault);
  if (!remarks.has(name)) remarks.set(name, `${fault}; ${rest} count as missing`);
}

export function inWords(counts: CellCount[], verb: string): string[] {
  if (counts.length === 0) return [];
  const total = counts.reduce((sum, { cells }) => sum + cells, 0);
  const first = counts.slice(0, 5).map(({ column, cells }) => `${count(cells)} in ${quote(column)}`);
  const rest = counts.length > 5 ? `, and others in ${plural(counts.length - 5, 'more column')}` : '';
  return [`${verb} ${plural(total, 'cell')}: ${first.join(', ')}${rest}`];
}

/** The same count of numbers for each row. NaN marks a missing one, and there is none if it `isFull`. */
export interface Values {
  values: Floats;
  isFull: boolean;
}

/** Counts the missing values as imputed, and refuses an infinite one. */
export function toImpute(values: Floats, name: string, { table, imputed }: Context): Values {
  let missing = 0;
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) continue;
    const row = Math.floor((at * table.rows) / values.length);
    if (!Number.isNaN(values[at]))
      throw new SvrgError('input', `${placeOf(table, row)}: column ${quote(name)} is infinite`);
    missing++;
  }
  countCells(imputed, name, missing);
  return { values, isFull: missing === 0 };
}
