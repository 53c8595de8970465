// One table from several with the same columns. Each part has judged for itself whether a column holds numbers.

import { joined } from '../data/joined.js';
import type { Work } from '../data/work.js';
import { quote } from '../messages/wording.js';
import { areStrays, isNumber, isPlaceholder } from './cells/numbers.js';
import { codedOf, countLevels, Levels } from './levels.js';
import {
  type Coded,
  type Column,
  hasNoValues,
  type ListColumn,
  type NumberColumn,
  numbersOf,
  type PlainColumn,
  placeOf,
  type Table,
  type TextColumn,
} from './table.js';

function* joinCodes(columns: PlainColumn[], rows: number): Work<Coded> {
  const [levels, codes] = [new Levels(), new Int32Array(rows)];
  let row = 0;
  for (const column of columns) {
    const part = yield* codedOf(column);
    const renumbered = Int32Array.from(part.levels, (level) => levels.codeOf(level));
    for (const code of part.codes) codes[row++] = code < 0 ? code : renumbered[code];
    yield;
  }
  return { codes, levels: levels.texts };
}

function asNumbers(column: PlainColumn, { decimal }: Table): NumberColumn {
  if (column.kind === 'number') return column;
  const { name, codes, levels } = column;
  const values = numbersOf(column, decimal);
  const rows = Array.from(codes.keys()).filter((row) => codes[row] >= 0 && Number.isNaN(values[row]));
  const words = { rows, texts: rows.map((row) => levels[codes[row]]) };
  return { kind: 'number', name, values, spelling: { codes, levels }, words };
}

/** The rule by which a reader tells numbers from text, for cells that it saw apart. */
function areNumbers(columns: PlainColumn[]): boolean {
  const [kinds, values] = [new Set<string>(), [] as Float64Array[]];
  let [cells, numbers] = [0, 0];
  const addWord = (word: string, times: number) => {
    if (isPlaceholder(word)) return;
    cells += times;
    if (kinds.size < 100) kinds.add(word);
  };
  for (const column of columns) {
    if (column.kind === 'number') {
      values.push(column.values);
      numbers += column.values.reduce((sum, value) => sum + Number(!Number.isNaN(value)), 0);
      for (const word of column.words?.texts ?? []) addWord(word, 1);
      continue;
    }
    for (const [code, times] of countLevels(column).entries()) {
      if (isNumber(column.levels[code])) numbers += times;
      else addWord(column.levels[code], times);
    }
  }
  return areStrays({ cells, kinds: kinds.size }, numbers, joined(Float64Array, values));
}

function* joinNumbers(columns: NumberColumn[], rows: number): Work<NumberColumn> {
  const words: NumberColumn['words'] = { rows: [], texts: [] };
  let first = 0;
  for (const column of columns) {
    for (const [k, row] of column.words?.rows.entries() ?? []) {
      words.rows.push(first + row);
      words.texts.push(column.words?.texts[k] ?? '');
    }
    first += column.values.length;
  }
  return {
    kind: 'number',
    name: columns[0].name,
    values: joined(
      Float64Array,
      columns.map(({ values }) => values),
    ),
    padding: columns.find(({ padding }) => padding)?.padding,
    ...(words.rows.length > 0 && { words }),
    ...(columns.every(({ spelling }) => spelling) && { spelling: yield* joinCodes(columns, rows) }),
  };
}

const shapeOf = (column: PlainColumn | ListColumn) =>
  column.kind === 'list' ? `lists of ${column.width}` : 'single values';

/** The fault of a part whose cells do not have the shape of an earlier part's. */
export function clashOf(earlier: PlainColumn | ListColumn, column: PlainColumn | ListColumn, part: Table) {
  if (shapeOf(earlier) === shapeOf(column) || hasNoValues(column)) return undefined;
  const found = `column ${quote(column.name)} has ${shapeOf(column)}, but earlier rows have ${shapeOf(earlier)}`;
  return `from ${placeOf(part, 0)} on: ${found}; mend it, or list it in \`ignore\``;
}

function* joinColumn(parts: Table[], at: number, rows: number): Work<Column> {
  const all = parts.map(({ columns }) => columns[at]);
  const unread = all.filter((column) => column.kind === 'unread');
  if (unread.length > 0) return unread.find(({ fault }) => fault) ?? unread[0];
  const columns = all as (PlainColumn | ListColumn)[];
  const filled = columns.filter((column) => !hasNoValues(column));
  const [first = columns[0]] = filled;
  const { name } = first;
  const fault = columns.map((column, k) => clashOf(first, column, parts[k])).find(Boolean);
  if (fault) return { kind: 'unread', name, fault };
  if (first.kind === 'list') {
    const lists = columns.map((column, k) =>
      column.kind === 'list' ? column.values : new Float64Array(parts[k].rows * first.width).fill(Number.NaN),
    );
    return { ...first, values: joined(Float64Array, lists) };
  }
  const plain = columns as PlainColumn[];
  const texts = plain.filter((column): column is TextColumn => column.kind === 'text');
  const isMixed = texts.length > 0 && filled.some(({ kind }) => kind === 'number');
  if (texts.length === 0 || (isMixed && !parts[0].typed && areNumbers(plain)))
    return yield* joinNumbers(
      plain.map((column, k) => asNumbers(column, parts[k])),
      rows,
    );
  const from = !isMixed && texts.every((column) => column.from === texts[0].from) ? texts[0].from : undefined;
  const items = texts.some((it) => it.items) ? new Map(texts.flatMap((it) => [...(it.items ?? [])])) : undefined;
  const { declared, order } = texts[0];
  const isOrdered = order && texts.every((it) => it.order);
  return { kind: 'text', name, declared, from, items, ...(isOrdered && { order }), ...(yield* joinCodes(plain, rows)) };
}

/** All else about the table is taken from the last part. */
export function* concatTables(parts: Table[]): Work<Table> {
  const last = parts[parts.length - 1];
  const rows = parts.reduce((sum, part) => sum + part.rows, 0);
  const columns: Column[] = [];
  for (let at = 0; at < last.columns.length; at++) {
    columns.push(yield* joinColumn(parts, at, rows));
    yield;
  }
  const [lines, origins] = (['lines', 'origins'] as const).map((field) => {
    const lists = parts.map((part) => part[field]).filter((list) => list !== undefined);
    return lists.length === parts.length ? joined(Int32Array, lists) : undefined;
  });
  return { ...last, rows, columns, lines, origins, firstRow: undefined, kept: undefined, rare: undefined };
}
