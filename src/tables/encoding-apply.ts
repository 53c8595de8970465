import type { CsrMatrix, DenseMatrix, Matrix } from '../data/matrix.js';
import { SvrgError } from '../errors.js';
import { count, plural, quote } from '../messages/wording.js';
import { type Encoding, type FeatureColumn, isFeature } from './encoding.js';
import { labelMatcher, matchColumns } from './encoding-match.js';
import { allRows, type Rows } from './encoding-roles.js';
import { cellText, type NumberColumn, numbersOf, placeOf, readable, type Table, type TextColumn } from './table.js';

export interface CellCount {
  column: string;
  cells: number;
}

export interface Encoded {
  /** Dense if every feature is a number, else CSR. */
  X: Matrix;
  /** Missing cells that were filled in, for the columns that had any. */
  imputed: CellCount[];
  /** Cells with a category that the encoding lacks. They set no feature. */
  unseen: CellCount[];
  /** The places of the target columns, if the table has them, for `targetOf` and `labelledRows`. */
  targets?: number[];
  /** The counts in words, and how the columns were matched. */
  notes: string[];
}

/** A table's column, ready to be written into a matrix from feature `first` on. */
type Feed = NumberFeed | CategoryFeed;

interface NumberFeed {
  first: number;
  values: Float64Array;
  fill: number;
}

interface CategoryFeed {
  first: number;
  /** For each of the chosen rows, the place of its category, or -1. */
  categories: Int32Array;
}

/** Turns the chosen rows of a table into the matrix that the encoding describes. */
export function applyEncoding(encoding: Encoding, table: Table, rows: Rows = allRows(table)): Encoded {
  const { places, targets, notes } = matchColumns(encoding, table);
  const imputed: CellCount[] = [];
  const unseen: CellCount[] = [];
  const feeds: Feed[] = [];
  let cols = 0;
  for (const [k, feature] of encoding.columns.entries()) {
    if (!isFeature(feature)) continue;
    const column = readable(table.columns[places[k]]);
    if (feature.role === 'number') {
      const values = numbersFor(column, table, notes);
      imputed.push({ column: feature.name, cells: countMissing(values, rows, column.name, table) });
      feeds.push({ first: cols++, values, fill: feature.fill });
    } else {
      const { categories, missing, unknown } = categoriesFor(feature, column, rows);
      imputed.push({ column: feature.name, cells: missing });
      unseen.push({ column: feature.name, cells: unknown });
      feeds.push({ first: cols, categories });
      cols += feature.categories.length;
    }
  }
  const X = feeds.every((feed) => 'values' in feed) ? dense(feeds, rows) : sparse(feeds, rows, cols);
  const counts = { imputed: imputed.filter(({ cells }) => cells > 0), unseen: unseen.filter(({ cells }) => cells > 0) };
  notes.push(
    ...inWords(counts.imputed, 'imputed'),
    ...inWords(counts.unseen, 'found a category unseen in training in'),
  );
  return { X, ...counts, targets, notes };
}

function inWords(counts: CellCount[], verb: string): string[] {
  if (counts.length === 0) return [];
  const total = counts.reduce((sum, { cells }) => sum + cells, 0);
  const first = counts.slice(0, 5).map(({ column, cells }) => `${count(cells)} in ${quote(column)}`);
  const rest = counts.length > 5 ? `, and others in ${plural(counts.length - 5, 'more column')}` : '';
  return [`${verb} ${plural(total, 'cell')}: ${first.join(', ')}${rest}`];
}

/** A short file can make a column of numbers look like text. Its words then count as missing, unless all are words. */
function numbersFor(column: NumberColumn | TextColumn, table: Table, notes: string[]): Float64Array {
  const values = numbersOf(column);
  if (column.kind === 'number') return values;
  const row = column.codes.findIndex((code, at) => code >= 0 && Number.isNaN(values[at]));
  if (row < 0) return values;
  const word = quote(column.levels[column.codes[row]]);
  const fault = `${placeOf(table, row)}: column ${quote(column.name)} has ${word}, but held numbers in training`;
  if (!column.numbers) throw new SvrgError('input', fault);
  notes.push(`${fault}; its words count as missing`);
  return values;
}

function countMissing(values: Float64Array, rows: Rows, name: string, table: Table): number {
  let missing = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = values[rows[i]];
    if (Number.isFinite(value)) continue;
    if (!Number.isNaN(value))
      throw new SvrgError('input', `${placeOf(table, rows[i])}: column ${quote(name)} is infinite`);
    missing++;
  }
  return missing;
}

function categoriesFor(feature: FeatureColumn & { role: 'category' }, column: NumberColumn | TextColumn, rows: Rows) {
  const match = labelMatcher(feature.categories);
  const fill = feature.fill === null ? -1 : match(feature.fill);
  const coded = column.kind === 'text' ? column : column.spelling;
  const ofLevel = coded?.levels.map(match);
  const categories = new Int32Array(rows.length);
  let missing = 0;
  let unknown = 0;
  for (let i = 0; i < rows.length; i++) {
    const text = cellText(column, rows[i]);
    if (text === undefined) {
      categories[i] = fill;
      missing++;
    } else {
      categories[i] = coded && ofLevel ? ofLevel[coded.codes[rows[i]]] : match(text);
      if (categories[i] < 0) unknown++;
    }
  }
  return { categories, missing, unknown };
}

/** Rows are written a band at a time, so that the band stays in the cache while the columns pass over it. */
const BAND = 128;

function dense(feeds: NumberFeed[], rows: Rows): DenseMatrix {
  const cols = feeds.length;
  const out = new Float64Array(rows.length * cols);
  for (let from = 0; from < rows.length; from += BAND) {
    const to = Math.min(from + BAND, rows.length);
    for (const { first, values, fill } of feeds) {
      for (let i = from; i < to; i++) {
        const value = values[rows[i]];
        out[i * cols + first] = Number.isNaN(value) ? fill : value;
      }
    }
  }
  return { rows: rows.length, cols, values: out };
}

function sparse(feeds: Feed[], rows: Rows, cols: number): CsrMatrix {
  const indptr = new Int32Array(rows.length + 1);
  const indices = new Int32Array(rows.length * feeds.length);
  const values = new Float64Array(indices.length);
  let size = 0;
  for (let i = 0; i < rows.length; i++) {
    for (const feed of feeds) {
      if ('values' in feed) {
        const given = feed.values[rows[i]];
        const value = Number.isNaN(given) ? feed.fill : given;
        if (value === 0) continue;
        indices[size] = feed.first;
        values[size++] = value;
      } else if (feed.categories[i] >= 0) {
        indices[size] = feed.first + feed.categories[i];
        values[size++] = 1;
      }
    }
    indptr[i + 1] = size;
  }
  return { rows: rows.length, cols, indptr, indices: indices.subarray(0, size), values: values.subarray(0, size) };
}
