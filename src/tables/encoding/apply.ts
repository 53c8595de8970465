// Turns a table into the matrix that an encoding describes.
import type { Floats, Matrix } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { count, plural, quote } from '../../messages/wording.js';
import { tokenize } from '../cells/words.js';
import { codedOf } from '../levels.js';
import {
  type Column,
  cellText,
  cite,
  numbersOf,
  type PlainColumn,
  placeOf,
  plain,
  readable,
  type Table,
} from '../table.js';
import { assemble, type Block } from './blocks.js';
import { categoryMatcher, placeCategories } from './category-column.js';
import { dateBlocks, provedOrder, readTimes } from './date-column.js';
import {
  type DateFeature,
  type Encoding,
  type FeatureColumn,
  isFeature,
  type ListFeature,
  type NumberFeature,
} from './encoding.js';
import { matchColumns } from './match.js';
import { readNumbers } from './number-column.js';
import { indexTerms, termFrequencies } from './terms.js';

export interface CellCount {
  column: string;
  cells: number;
}

export interface Encoded {
  X: Matrix;
  /** The places of the target columns, if the table has them. */
  targets?: number[];
  /** What was imputed or not known, and how the columns were matched. */
  notes: string[];
}

/** What has been found in a table's cells, by column. It adds up over the parts of a large table. */
export interface Findings {
  /** What the cells are held against. The rows of a large table are held against a sample of themselves. */
  basis: 'training' | 'the sample';
  remarks: Map<string, string>;
  imputed: Map<string, number>;
  unseen: Map<string, number>;
  /** How the dates of earlier parts were read. */
  dayFirst: Map<string, boolean>;
}

export const noFindings = (): Findings => ({
  basis: 'training',
  remarks: new Map(),
  imputed: new Map(),
  unseen: new Map(),
  dayFirst: new Map(),
});

export interface Context extends Findings {
  table: Table;
  missing?: string[];
}

export function countCells(counts: Map<string, number>, column: string, cells: number): void {
  counts.set(column, (counts.get(column) ?? 0) + cells);
}

export const cellCounts = (counts: Map<string, number>): CellCount[] =>
  [...counts].flatMap(([column, cells]) => (cells > 0 ? { column, cells } : []));

/** A column of nothing but words is refused, unless it may just be a stretch of a long one. */
function remark(name: string, fault: string, values: Float64Array, rest: string, context: Context): void {
  const { table, basis, remarks } = context;
  if (basis === 'training' && !table.firstRow && !values.some(isNumber)) throw new SvrgError('input', fault);
  if (!remarks.has(name)) remarks.set(name, `${fault}; ${rest} count as missing`);
}

export function inWords(counts: CellCount[], verb: string): string[] {
  if (counts.length === 0) return [];
  const total = counts.reduce((sum, { cells }) => sum + cells, 0);
  const first = counts.slice(0, 5).map(({ column, cells }) => `${count(cells)} in ${quote(column)}`);
  const rest = counts.length > 5 ? `, and others in ${plural(counts.length - 5, 'more column')}` : '';
  return [`${verb} ${plural(total, 'cell')}: ${first.join(', ')}${rest}`];
}

/** Refuses an infinite value. */
export function countMissing(values: Floats, name: string, table: Table): number {
  let missing = 0;
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) continue;
    const row = Math.floor((at * table.rows) / values.length);
    if (!Number.isNaN(values[at]))
      throw new SvrgError('input', `${placeOf(table, row)}: column ${quote(name)} is infinite`);
    missing++;
  }
  return missing;
}

const isNumber = (value: number) => !Number.isNaN(value);

/** Words count as missing, unless the column has nothing else. */
export function* numbersFor(
  { unit, decimal }: NumberFeature,
  column: PlainColumn,
  context: Context,
): Work<Float64Array> {
  const { table, missing, basis } = context;
  if (column.kind === 'number' && !column.words && !missing) return column.values;
  // A column that held bare numbers is read as such, if it has any.
  const bare = unit === undefined && !missing ? numbersOf(column, table.decimal) : undefined;
  const read = yield* readNumbers(column, { unit, decimal: decimal ?? table.decimal }, missing, true);
  const values = bare?.some(isNumber) ? bare : read.values;
  const word = read.words.first ?? (values === bare ? read.marked.first : undefined);
  if (!word) return values;
  const foreign = values === bare ? undefined : read.foreign.first;
  const { row, text } = foreign ?? word;
  const fault = `${cite(table, row, column.name, text)}, but held numbers${unit ? ` in ${quote(unit)}` : ''} in ${basis}`;
  if (foreign) throw new SvrgError('input', fault);
  remark(column.name, fault, values, 'its words', context);
  return values;
}

export function* timesFor({ dayFirst }: DateFeature, column: PlainColumn, context: Context): Work<Float64Array> {
  const { table, missing, basis } = context;
  const before = context.dayFirst.get(column.name);
  const order = (column.kind === 'text' ? provedOrder(column.levels) : undefined) ?? before ?? dayFirst;
  if (order !== (before ?? order)) {
    const found = `column ${quote(column.name)} has dates with the ${order ? 'day' : 'month'} first`;
    throw new SvrgError('input', `from ${placeOf(table, 0)} on: ${found}, unlike other rows; write them as 2024-01-31`);
  }
  context.dayFirst.set(column.name, order);
  const times = yield* readTimes(column, order);
  const isWord = (text?: string) => text !== undefined && !missing?.includes(text);
  const row = times.findIndex((time, at) => Number.isNaN(time) && isWord(cellText(column, at)));
  if (row < 0) return times;
  const fault = `${cite(table, row, column.name, cellText(column, row) ?? '')}, but held dates in ${basis}`;
  remark(column.name, fault, times, 'such cells', context);
  return times;
}

export function listsFor({ name, fill }: ListFeature, given: Column, { table, basis }: Context): Floats {
  const column = readable(given);
  if (column.kind === 'list' && column.width === fill.length) return column.values;
  if (column.kind === 'number' && !column.values.some(isNumber))
    return new Float64Array(table.rows * fill.length).fill(Number.NaN);
  const found = column.kind === 'list' ? `lists of ${column.width}` : 'single values';
  throw new SvrgError(
    'input',
    `${table.firstRow ? `from ${placeOf(table, 0)} on: ` : ''}column ${quote(name)} holds ${found}, but held lists of ${fill.length} numbers in ${basis}`,
  );
}

/** What takes long to make from a model's list, and so is kept for as long as that list lives. */
const prepared = new WeakMap<object, unknown>();

function once<Value>(list: object, make: () => Value): Value {
  if (!prepared.has(list)) prepared.set(list, make());
  return prepared.get(list) as Value;
}

function* blocksOf(feature: FeatureColumn, column: Column, context: Context): Work<Block[]> {
  const { table } = context;
  const { name } = feature;
  let missing = 0;
  const impute = <Values extends Floats>(values: Values) => {
    missing = countMissing(values, column.name, table);
    countCells(context.imputed, name, missing);
    return values;
  };
  switch (feature.role) {
    case 'number':
      return [
        {
          kind: 'values',
          width: 1,
          values: impute(yield* numbersFor(feature, plain(column), context)),
          fill: [feature.fill],
        },
      ];
    case 'list': {
      const values = impute(listsFor(feature, column, context));
      return [{ kind: 'values', width: feature.fill.length, values, fill: feature.fill, isFull: missing === 0 }];
    }
    case 'date':
      return yield* dateBlocks(feature, impute(yield* timesFor(feature, plain(column), context)));
    case 'text': {
      const { codes, levels } = yield* codedOf(plain(column));
      const index = once(feature.terms, () => indexTerms(feature.terms));
      const frequencies = yield* termFrequencies(yield* tokenize(levels, (word) => index.words.get(word) ?? -1), index);
      return [{ kind: 'terms', width: feature.terms.length, codes, frequencies, idf: feature.idf }];
    }
    case 'category': {
      const match = once(feature.categories, () => categoryMatcher(feature));
      const { places, imputed, unseen } = yield* placeCategories(feature, plain(column), match, context.missing);
      countCells(context.imputed, name, imputed);
      countCells(context.unseen, name, unseen);
      return [{ kind: 'one-hot', width: feature.categories.length, places }];
    }
  }
}

/** The cells that the user listed as missing, in training or now. Undefined if there are none. */
export function missingTokens(...lists: NonNullable<Table['hints']>['missing'][]): string[] | undefined {
  const tokens = lists.flatMap((list) => [list ?? []].flat().map((token) => String(token).trim()));
  return tokens.length > 0 ? [...new Set(tokens)] : undefined;
}

/** The parts of one table share their `findings`, so the notes of the last cover them all. */
export function* applyEncoding(encoding: Encoding, table: Table, findings = noFindings()): Work<Encoded> {
  const { places, targets, notes } = matchColumns(encoding, table);
  const context = { ...findings, table, missing: missingTokens(encoding.missing, table.hints?.missing) };
  const blocks: Block[] = [];
  for (const [k, feature] of encoding.columns.entries())
    if (isFeature(feature)) blocks.push(...(yield* blocksOf(feature, table.columns[places[k]], context)));
  notes.push(
    ...context.remarks.values(),
    ...inWords(cellCounts(context.imputed), 'imputed'),
    ...inWords(cellCounts(context.unseen), 'found a category unseen in training in'),
  );
  return { X: yield* assemble(blocks, table.rows), targets, notes };
}
