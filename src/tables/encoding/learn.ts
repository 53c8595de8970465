// Learns an encoding from a training table, and gives its matrix: for all rows, or as learnt from some of them.
import type { Floats, Matrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { quoteAll } from '../../messages/wording.js';
import { DAY } from '../cells/dates.js';
import { listedAs, MISSING } from '../cells/numbers.js';
import { codedOf, countLevels } from '../levels.js';
import { type Coded, type ListColumn, type PlainColumn, readable, type Table } from '../table.js';
import { type CellCount, countMissing, inWords } from './apply.js';
import { assemble, type Block } from './blocks.js';
import { categoryMatcher, placeCategories } from './category-column.js';
import { dateBlocks, PARTS, readTimes } from './date-column.js';
import type { CategoryFeature, DateFeature, EncodedColumn, Encoding, FeatureColumn } from './encoding.js';
import { type Inquiry, type Kind, kindOf } from './infer.js';
import type { Roles } from './roles.js';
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

/** Of each place in a list. Summed as differences from one value, so that a constant is filled with exactly that constant. */
function* means(values: Floats, width: number, rows?: Int32Array): Work<number[]> {
  const [origins, sums, known] = [0, 1, 2].map(() => new Float64Array(width));
  yield* inStretches(rows?.length ?? values.length / width, width, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let k = 0, at = (rows ? rows[i] : i) * width; k < width; k++, at++) {
        if (!Number.isFinite(values[at])) continue;
        if (known[k]++ === 0) origins[k] = values[at];
        sums[k] += values[at] - origins[k];
      }
    }
  });
  // JSON has no negative zero.
  return Array.from(
    origins,
    (origin, k) => (Number.isFinite(origin + sums[k] / known[k]) ? origin + sums[k] / known[k] : origin) + 0,
  );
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
    blocks: [{ kind: 'values', width, values, fill }],
    imputed,
    ...(imputed > 0 && { relearn }),
  };
}

/** A merge sort, which can pause. */
function* sorted(texts: string[]): Work<string[]> {
  if (texts.length <= 2 ** 13) return texts.sort();
  const [left, right] = [
    yield* sorted(texts.slice(0, texts.length >> 1)),
    yield* sorted(texts.slice(texts.length >> 1)),
  ];
  let [a, b] = [0, 0];
  yield* inStretches(texts.length, 10, (from, to) => {
    for (let k = from; k < to; k++)
      texts[k] = b === right.length || (a < left.length && left[a] < right[b]) ? left[a++] : right[b++];
  });
  yield;
  return texts;
}

/** Ties go to the first in order, so that the order of the rows does not matter. */
function commonest(coded: Coded): string | null {
  const [counts, { levels }] = [countLevels(coded), coded];
  const isAhead = (code: number, best: number) =>
    counts[code] > counts[best] || (counts[code] === counts[best] && levels[code] < levels[best]);
  return levels[counts.reduce((best, _, code) => (isAhead(code, best) ? code : best), 0)] ?? null;
}

function* learnCategories(column: PlainColumn, { missing }: Inquiry, imputes: boolean): Work<Learnt> {
  const coded = yield* codedOf(column);
  const spellings = new Set<string>();
  if (!imputes) for (const code of coded.codes) if (code < 0) spellings.add(MISSING[-1 - code]);
  const isListed = listedAs(missing);
  const cells = coded.levels.concat([...spellings]);
  const categories = yield* sorted(missing ? [...new Set(cells.map((cell) => (isListed(cell) ? '' : cell)))] : cells);
  const feature: CategoryFeature = {
    name: column.name,
    role: 'category',
    categories,
    fill: imputes ? commonest(coded) : null,
  };
  const { places, imputed } = yield* placeCategories(
    feature,
    { kind: 'text', name: column.name, ...coded },
    categoryMatcher(feature),
    missing,
  );
  return { feature, blocks: [{ kind: 'one-hot', width: categories.length, places }], imputed };
}

function* learnDates(column: PlainColumn, dayFirst: boolean, table: Table): Work<Learnt> {
  const times = yield* readTimes(column, dayFirst);
  const seen = { weekdays: new Set<number>(), months: new Set<number>(), hours: new Set<number>() };
  let [first, last, isMonthly] = [Infinity, -Infinity, true];
  yield* inStretches(times.length, 50, (from, to) => {
    for (const time of times.subarray(from, to)) {
      if (Number.isNaN(time)) continue;
      [first, last] = [Math.min(first, time), Math.max(last, time)];
      isMonthly &&= new Date(time).getUTCDate() === 1;
      for (const part of ['weekdays', 'months', 'hours'] as const) seen[part].add(PARTS[part](time));
    }
  });
  const isClock = first > -DAY && last < 2 * DAY;
  const varying = (values: Set<number>, applies = true) =>
    applies && values.size > 1 ? [...values].sort((a, b) => a - b) : [];
  const feature: DateFeature = {
    name: column.name,
    role: 'date',
    origin: Math.round((yield* means(times, 1))[0]),
    dayFirst,
    weekdays: varying(seen.weekdays, !isClock && !isMonthly),
    months: varying(seen.months, !isClock),
    hours: varying(seen.hours),
  };
  if (isClock && feature.hours.length > 0) feature.origin = null;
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
    notes: [...notes, ...inWords(imputed, 'imputed')],
    ...(learnt.some((column) => column.relearn) && { relearn }),
  };
}
