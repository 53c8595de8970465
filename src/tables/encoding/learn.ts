// Learns an encoding from a training table, and gives its matrix: for all rows, or as learnt from some of them.
import type { Floats, Matrix } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import { quoteAll } from '../../messages/wording.js';
import { codedOf, countLevels } from '../levels.js';
import { type ListColumn, type PlainColumn, readable, type Table } from '../table.js';
import { type CellCount, countMissing } from './apply.js';
import { assemble, type Block } from './blocks.js';
import { categoryMatcher, placeCategories } from './category-column.js';
import { dateBlocks, readTimes } from './date-column.js';
import type { EncodedColumn, Encoding, FeatureColumn } from './encoding.js';
import { type Inquiry, type Kind, kindOf } from './infer.js';
import type { Roles } from './roles.js';
import { blanksIn, Calendar, categoryFeature, Means } from './statistics.js';
import { inverseFrequencies, learnVocabulary } from './vocabulary.js';

interface Learnt {
  feature: FeatureColumn;
  blocks: Block[];
  imputed?: number;
  /** Present if what was learnt depends on the rows: the same features, as learnt from some of them. */
  relearn?(rows: Int32Array): Work<Block[]>;
}

export interface LearntTable {
  encoding: Encoding;
  X: Matrix;
  imputed: CellCount[];
  notes: string[];
  /** Present if some column has a `relearn`: the matrix of all rows, with all that is learnt taken from `rows` alone. */
  relearn?(rows: Int32Array): Work<Matrix>;
}

function* means(values: Floats, width: number, rows?: Int32Array): Work<number[]> {
  return (yield* new Means(width).add(values, rows)).values();
}

function* learnValues(
  { name, values, width }: Omit<ListColumn, 'kind'>,
  table: Table,
  featureOf: (fill: number[]) => FeatureColumn,
): Work<Learnt> {
  const [imputed, fill] = [countMissing(values, name, table), yield* means(values, width)];
  function* relearn(rows: Int32Array): Work<Block[]> {
    return [{ kind: 'values', width, values, fill: yield* means(values, width, rows) }];
  }
  return {
    feature: featureOf(fill),
    blocks: [{ kind: 'values', width, values, fill, isFull: imputed === 0 }],
    imputed,
    ...(imputed > 0 && { relearn }),
  };
}

function* learnCategories(column: PlainColumn, { missing }: Inquiry, imputes: boolean): Work<Learnt> {
  const coded = yield* codedOf(column);
  const found = { levels: coded.levels, counts: countLevels(coded), blanks: blanksIn(coded) };
  const feature = yield* categoryFeature(column.name, found, missing, imputes);
  const { places, imputed } = yield* placeCategories(
    feature,
    { kind: 'text', name: column.name, ...coded },
    categoryMatcher(feature),
    missing,
  );
  return { feature, blocks: [{ kind: 'one-hot', width: feature.categories.length, places }], imputed };
}

function* learnDates(column: PlainColumn, dayFirst: boolean, table: Table): Work<Learnt> {
  const times = yield* readTimes(column, dayFirst);
  const feature = (yield* new Calendar().add(times)).feature(column.name, dayFirst);
  return { feature, blocks: yield* dateBlocks(feature, times), imputed: countMissing(times, column.name, table) };
}

function* learnText(column: PlainColumn): Work<Learnt> {
  const coded = yield* codedOf(column);
  const vocabulary = yield* learnVocabulary(coded);
  const { terms, frequencies } = vocabulary;
  const blocksWith = (idf: number[]): Block[] => [
    { kind: 'terms', width: terms.length, codes: coded.codes, frequencies, idf },
  ];
  const idf = yield* inverseFrequencies(vocabulary, coded);
  function* relearn(rows: Int32Array): Work<Block[]> {
    return blocksWith(yield* inverseFrequencies(vocabulary, coded, rows));
  }
  return { feature: { name: column.name, role: 'text', terms, idf }, blocks: blocksWith(idf), relearn };
}

function learnColumn(column: PlainColumn, kind: Kind, inquiry: Inquiry, imputes: boolean): Work<Learnt> {
  const { name } = column;
  if (kind.role === 'text') return learnText(column);
  if (kind.role === 'date') return learnDates(column, kind.dayFirst, inquiry.table);
  if (kind.role !== 'number') return learnCategories(column, inquiry, imputes);
  const { values, notation, marked } = kind.numbers;
  const written = (marked.cells > 0 || column.kind === 'text') && notation;
  return learnValues({ name, values, width: 1 }, inquiry.table, ([fill]) => ({
    name,
    role: 'number',
    fill,
    ...written,
  }));
}

/** If `literal`, each column is numbers or categories just as it was read, and a missing category is imputed. */
export function* learnEncoding(table: Table, roles: Roles, literal = false): Work<LearntTable> {
  const { missing } = roles;
  const inquiry: Inquiry = { table, missing, notes: [] };
  const columns = table.columns.map(({ name }): EncodedColumn => ({ name, role: 'ignored' }));
  for (const at of roles.targets) columns[at].role = 'target';
  if (roles.weights !== undefined) columns[roles.weights].role = 'weights';
  const learnt: Learnt[] = [];
  const ids: string[] = [];
  for (const at of roles.features) {
    const column = readable(table.columns[at]);
    if (column.kind === 'list') {
      learnt.push(yield* learnValues(column, table, (fill) => ({ name: column.name, role: 'list', fill })));
    } else {
      const told = roles.told.get(at) ?? (literal ? (column.kind === 'text' ? 'category' : 'number') : undefined);
      const kind = yield* kindOf(column, told, inquiry);
      if (kind.role === 'id') ids.push(column.name);
      if (kind.role === 'id') continue;
      yield;
      learnt.push(yield* learnColumn(column, kind, inquiry, literal));
    }
    columns[at] = learnt[learnt.length - 1].feature;
    yield;
  }
  if (learnt.length === 0) {
    const kept = yield* learnEncoding(table, roles, true);
    return { ...kept, notes: [`the only columns to predict from look like ids: ${quoteAll(ids)}`, ...kept.notes] };
  }
  const imputed = learnt.flatMap(({ feature, imputed: cells }) => (cells ? [{ column: feature.name, cells }] : []));
  const notes =
    inquiry.notes.length > 20
      ? [...inquiry.notes.slice(0, 19), `and ${inquiry.notes.length - 19} more notes on columns`]
      : inquiry.notes;
  function* relearn(rows: Int32Array): Work<Matrix> {
    const blocks: Block[] = [];
    for (const column of learnt) blocks.push(...(column.relearn ? yield* column.relearn(rows) : column.blocks));
    return yield* assemble(blocks, table.rows);
  }
  return {
    encoding: { header: table.header, columns, ...(missing && { missing }) },
    X: yield* assemble(
      learnt.flatMap(({ blocks }) => blocks),
      table.rows,
    ),
    imputed,
    notes,
    ...(learnt.some((column) => column.relearn) && { relearn }),
  };
}
