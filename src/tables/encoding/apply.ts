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

interface Context {
  table: Table;
  missing?: string[];
  notes: string[];
  unseen: CellCount[];
  imputed: CellCount[];
}

export function inWords(all: CellCount[], verb: string): string[] {
  const counts = all.filter(({ cells }) => cells > 0);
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
function* numbersFor(
  { unit, decimal }: NumberFeature,
  column: PlainColumn,
  { table, missing, notes }: Context,
): Work<Float64Array> {
  if (column.kind === 'number' && !column.words && !missing) return column.values;
  // A column that held bare numbers is read as such, if it has any.
  const bare = unit === undefined && !missing ? numbersOf(column, table.decimal) : undefined;
  const read = yield* readNumbers(column, { unit, decimal: decimal ?? table.decimal }, missing, true);
  const values = bare?.some(isNumber) ? bare : read.values;
  const word = read.words.first ?? (values === bare ? read.marked.first : undefined);
  if (!word) return values;
  const foreign = values === bare ? undefined : read.foreign.first;
  const { row, text } = foreign ?? word;
  const fault = `${cite(table, row, column.name, text)}, but held numbers${unit ? ` in ${quote(unit)}` : ''} in training`;
  if (foreign || !values.some(isNumber)) throw new SvrgError('input', fault);
  notes.push(`${fault}; its words count as missing`);
  return values;
}

function* timesFor(
  { dayFirst }: DateFeature,
  column: PlainColumn,
  { table, missing, notes }: Context,
): Work<Float64Array> {
  const times = yield* readTimes(column, (column.kind === 'text' ? provedOrder(column.levels) : undefined) ?? dayFirst);
  const isWord = (text?: string) => text !== undefined && !missing?.includes(text);
  const row = times.findIndex((time, at) => Number.isNaN(time) && isWord(cellText(column, at)));
  if (row < 0) return times;
  const fault = `${cite(table, row, column.name, cellText(column, row) ?? '')}, but held dates in training`;
  if (!times.some(isNumber)) throw new SvrgError('input', fault);
  notes.push(`${fault}; such cells count as missing`);
  return times;
}

function listsFor({ name, fill }: ListFeature, given: Column, { rows }: Table): Floats {
  const column = readable(given);
  if (column.kind === 'list' && column.width === fill.length) return column.values;
  if (column.kind === 'number' && !column.values.some(isNumber))
    return new Float64Array(rows * fill.length).fill(Number.NaN);
  const found = column.kind === 'list' ? `lists of ${column.width}` : 'single values';
  throw new SvrgError(
    'input',
    `column ${quote(name)} holds ${found}, but held lists of ${fill.length} numbers in training`,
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
  const impute = <Values extends Floats>(values: Values) => {
    context.imputed.push({ column: name, cells: countMissing(values, column.name, table) });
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
    case 'list':
      return [
        {
          kind: 'values',
          width: feature.fill.length,
          values: impute(listsFor(feature, column, table)),
          fill: feature.fill,
        },
      ];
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
      context.imputed.push({ column: name, cells: imputed });
      context.unseen.push({ column: name, cells: unseen });
      return [{ kind: 'one-hot', width: feature.categories.length, places }];
    }
  }
}

/** The cells that the user listed as missing, in training or now. Undefined if there are none. */
export function missingTokens(...lists: NonNullable<Table['hints']>['missing'][]): string[] | undefined {
  const tokens = lists.flatMap((list) => [list ?? []].flat().map((token) => String(token).trim()));
  return tokens.length > 0 ? [...new Set(tokens)] : undefined;
}

export function* applyEncoding(encoding: Encoding, table: Table): Work<Encoded> {
  const { places, targets, notes } = matchColumns(encoding, table);
  const context: Context = {
    table,
    missing: missingTokens(encoding.missing, table.hints?.missing),
    notes,
    unseen: [],
    imputed: [],
  };
  const blocks: Block[] = [];
  for (const [k, feature] of encoding.columns.entries())
    if (isFeature(feature)) blocks.push(...(yield* blocksOf(feature, table.columns[places[k]], context)));
  notes.push(
    ...inWords(context.imputed, 'imputed'),
    ...inWords(context.unseen, 'found a category unseen in training in'),
  );
  return { X: yield* assemble(blocks, table.rows), targets, notes };
}
