// What a column is: numbers, categories, dates, free text, or an id. docs/tables.md has these rules.
import type { Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { count, plural, quote } from '../../messages/wording.js';
import { areStrays, isLongNumber, isNumber, isPadded } from '../cells/numbers.js';
import { UNSPACED, wordsOf } from '../cells/words.js';
import { sampleOf } from '../levels.js';
import { foldLabel } from '../names.js';
import { cite, type NumberColumn, type PlainColumn, type Table, type TextColumn } from '../table.js';
import type { DateReading } from './date-column.js';
import { areDates, areNamedDates, dateKind, doubtOnDates, doubtOnOrder, toldDates } from './infer-dates.js';
import { listKind, tagsKind } from './infer-lists.js';
import { type Numbers, readNumbers } from './number-column.js';
import type { Told } from './roles.js';

export type Kind =
  | { role: 'number'; numbers: Numbers }
  | ({ role: 'date' } & DateReading)
  | { role: 'list'; width: number }
  | { role: 'tags'; separator: string }
  | { role: 'category' | 'text' | 'id' };

export interface Inquiry {
  table: Table;
  missing?: string[];
  notes: string[];
}

const ID_NAME = /(^|[\s_.-])(id|ID|Id|uuid|guid)$|[a-z](Id|ID)$|^id[\s_]/;
const ROW_NAME = /^(index|idx|row|row[\s_]?(no|num|number|names?)|s\.? ?no\.?|no\.?|#|Unnamed: 0)$/i;
const EMOJI = /\p{ExtPict}|\p{RI}|\u20e3/u;
const SENTINELS = [-99, -999, -9999, -99999, -999999, -999.9, -99.9, 999, 9999, 99999, 999999, 9999999, 999.9];

/** Whether there is a number in each cell, but for strays. A unit that few cells have is no unit: 4A is a code. */
export function areQuantities({ values, notation, marked, foreign, words }: Numbers): boolean {
  const numbers = values.reduce((sum, value) => sum + Number(!Number.isNaN(value)), 0);
  const isRare = /\p{L}/u.test(notation.unit) && 2 * marked.cells < numbers;
  return foreign.cells === 0 && !isRare && areStrays(words, numbers, values);
}

/** The numbers of a column of text, if that is what it holds. */
export function* quantitiesIn(column: TextColumn, { table, missing }: Inquiry): Work<Numbers | undefined> {
  const sample = sampleOf(column.levels);
  if (sample.some(isPadded) || sample.filter((level) => /^.{0,5}\d.{0,30}$/.test(level)).length < sample.length / 2)
    return undefined;
  const numbers = yield* readNumbers(column, { decimal: table.decimal }, missing);
  return areQuantities(numbers) ? numbers : undefined;
}

/** The numbers of a column that the reader took for numeric. Its words are read too, if they have a common unit. */
export function* numbersIn(column: NumberColumn, { table, missing }: Inquiry): Work<Numbers> {
  const numbers = yield* readNumbers(column, { decimal: table.decimal }, missing);
  if (numbers.marked.cells === 0 || !/\p{L}/u.test(numbers.notation.unit) || areQuantities(numbers)) return numbers;
  // No cell has this unit, so all that have one are words.
  return yield* readNumbers(column, { unit: '?', decimal: table.decimal }, missing);
}

function endsOf(values: Float64Array): number[] {
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > most) most = values[row];
  }
  return [least, most];
}

/** A value such as −999 that recurs, far from all the others. */
function sentinelIn(values: Float64Array): number | undefined {
  if (!endsOf(values).some((end) => SENTINELS.includes(end))) return undefined;
  let [least, most] = [Infinity, -Infinity];
  const times = new Map<number, number>();
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if ((value <= -99 || value >= 999) && SENTINELS.includes(value)) times.set(value, (times.get(value) ?? 0) + 1);
    else {
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  const isApart = (value: number) => (value < 0 && least >= 0) || Math.max(least - value, value - most) > most - least;
  return least <= most ? [...times.keys()].find(isApart) : undefined;
}

function areWhole(values: Float64Array): boolean {
  for (let row = 0; row < values.length; row++)
    if (!Number.isInteger(values[row]) && !Number.isNaN(values[row])) return false;
  return true;
}

/** Notes what was made of a column's cells. */
export function noteNumbers(
  name: string,
  { values, marked, words, placeholders }: Numbers,
  { table, notes }: Inquiry,
): void {
  if (marked.first) {
    const { row, text } = marked.first;
    notes.push(
      `column ${quote(name)} is read as numbers, ${quote(text)} as ${values[row]}, unless it is in \`categorical\``,
    );
  }
  const [stray, strays] = [words.first ?? placeholders.first, words.cells + placeholders.cells];
  if (stray) {
    const which = strays === 1 ? 'it counts' : `its ${count(strays)} words count`;
    notes.push(
      `${cite(table, stray.row, name, stray.text)} among numbers; ${which} as missing, unless the column is in \`categorical\``,
    );
  }
  const sentinel = sentinelIn(values);
  if (sentinel !== undefined)
    notes.push(
      `column ${quote(name)} has ${sentinel}, far from its other numbers; if it stands for no value, list it in \`missing\``,
    );
}

function* kindOfNumbers(column: PlainColumn, numbers: Numbers, inquiry: Inquiry): Work<Kind> {
  const [{ name }, { values }] = [column, numbers];
  const { table, notes } = inquiry;
  const as = (kind: Kind, what: string) => {
    notes.push(`column ${quote(name)} ${what}, unless it is in \`numeric\``);
    return kind;
  };
  if (areNamedDates(name, values)) return as(yield* dateKind(column, inquiry), 'is read as dates');
  const coded = column.kind === 'text' ? column : column.spelling;
  // A reader drops the spelling of such numbers only once it has seen a million different ones.
  const isLong = coded ? coded.levels.some(isLongNumber) : table.rows > 2 ** 20 && Math.abs(values[0]) > 2 ** 53;
  if (isLong && areWhole(values)) {
    const isId = !coded || (table.rows >= 10 && coded.levels.length >= 0.9 * table.rows);
    const what = `has whole numbers too long to be quantities, and is ${isId ? 'left out as an id' : 'read as categories'}`;
    return as({ role: isId ? 'id' : 'category' }, what);
  }
  const doubt = doubtOnDates(name, values);
  if (values.length >= 10 && areWhole(values)) {
    const isRowName = ROW_NAME.test(name) || (table.header && name === 'column1');
    const countsUp = values.every((value, row) => Number.isNaN(value) || value === values[0] + row);
    const sample = values.subarray(0, 20_000);
    const distinct = isRowName || ID_NAME.test(name) ? new Set(sample).size : 0;
    if (distinct >= 0.9 * sample.length && (!isRowName || values.every((value) => value >= 0)))
      return as({ role: 'id' }, 'is an id, and is left out');
    if (ID_NAME.test(name) && distinct > 2) return as({ role: 'category' }, 'holds ids, and is read as categories');
    if (countsUp && !doubt) notes.push(`column ${quote(name)} looks like a row number; \`ignore\` leaves it out`);
  }
  if (doubt && numbers.marked.cells === 0) notes.push(doubt);
  noteNumbers(name, numbers, inquiry);
  return { role: 'number', numbers };
}

function isFreeText({ levels, from }: TextColumn, filled: number): boolean {
  const sample = sampleOf(levels);
  const lengthOf = (text: string) =>
    (UNSPACED.test(text) || EMOJI.test(text) ? wordsOf(text) : text.split(/\s+/)).length;
  const words = sample.reduce((sum, text) => sum + lengthOf(text), 0) / sample.length;
  const distinct = levels.length;
  if (from === 'tags' || (words >= 4 && (distinct > filled / 2 || distinct > 100))) return true;
  return words >= 1.9 && distinct > 20 && distinct > filled / 4;
}

function categoryAdvice({ name, levels, codes }: TextColumn, table: Table): string[] {
  const word = levels.findIndex((level) => !isNumber(level));
  const sample = sampleOf(levels);
  if (word >= 0 && sample.filter((level) => /^[\p{Sc}+-]?\d/u.test(level)).length > Math.max(sample.length / 2, 2))
    return [
      `${cite(table, codes.indexOf(word), name, levels[word])} and other words or units among numbers, so it is read as categories, unless it is in \`numeric\``,
    ];
  if (levels.length > 1000)
    return [`column ${quote(name)} has ${count(levels.length)} categories; \`ignore\` leaves it out`];
  const seen = new Map<string, string>();
  for (const level of levels) {
    const twin = seen.get(foldLabel(level));
    if (twin)
      return [
        `column ${quote(name)} has both ${quote(twin)} and ${quote(level)}, which are taken as different categories`,
      ];
    seen.set(foldLabel(level), level);
  }
  return [];
}

function* kindOfText(column: TextColumn, inquiry: Inquiry): Work<Kind> {
  const { table, missing, notes } = inquiry;
  const { name, levels, codes } = column;
  const as = (kind: Kind, what: string) => {
    notes.push(`column ${quote(name)} ${what}, unless it is in \`categorical\``);
    return kind;
  };
  if (areDates(levels, missing)) {
    const kind = yield* dateKind(column, inquiry);
    return as(kind, `is read as dates${doubtOnOrder(column, kind)}`);
  }
  const numbers = yield* quantitiesIn(column, inquiry);
  if (numbers) return yield* kindOfNumbers(column, numbers, inquiry);
  const lists = listKind(column, missing);
  if (lists) return as(lists, `is read as lists of ${plural(lists.width, 'number')}`);
  const tags = tagsKind(column, missing);
  if (tags?.isSure) {
    notes.push(`column ${quote(name)} is read as tags, unless it is in \`categorical\` or \`text\``);
    return { role: 'tags', separator: tags.separator };
  }
  let filled = 0;
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) filled++;
  if (isFreeText(column, filled)) return as({ role: 'text' }, 'is read as free text');
  if (tags)
    notes.push(
      `column ${quote(name)} has parts with ${quote(tags.separator)} between them, but each cell is taken whole; \`text\` gives each word a feature`,
    );
  if (filled >= 10 && levels.length >= 0.9 * filled) return as({ role: 'id' }, 'is an id, and is left out');
  notes.push(...categoryAdvice(column, table));
  return { role: 'category' };
}

/** `told` is the role that the user gave the column. */
export function* kindOf(column: PlainColumn, told: Told | undefined, inquiry: Inquiry): Work<Kind> {
  const { table, missing, notes } = inquiry;
  if (told === 'date') return yield* toldDates(column, inquiry);
  if (told === 'number') {
    const lists = column.kind === 'text' && listKind(column, missing, true);
    if (lists) return lists;
    const numbers = yield* readNumbers(column, { decimal: table.decimal }, missing, true);
    const { first } = numbers.foreign;
    if (first)
      throw new SvrgError(
        'input',
        `${cite(table, first.row, column.name, first.text)}, but its other cells are in ${quote(numbers.notation.unit)}`,
      );
    if (numbers.values.every(Number.isNaN))
      throw new SvrgError('input', `column ${quote(column.name)} is in \`numeric\`, but has no number`);
    noteNumbers(column.name, numbers, inquiry);
    return { role: 'number', numbers };
  }
  if (told) return { role: told };
  if (column.kind === 'text') return column.declared ? { role: 'category' } : yield* kindOfText(column, inquiry);
  const numbers = yield* numbersIn(column, inquiry);
  if (
    !column.padding ||
    !numbers.values.every((value) => Number.isNaN(value) || (Number.isInteger(value) && value >= 0))
  )
    return yield* kindOfNumbers(column, numbers, inquiry);
  const isId =
    table.rows >= 10 && new Set(numbers.values.subarray(0, 200_000)).size >= 0.9 * Math.min(table.rows, 200_000);
  const what = isId
    ? 'is left out as an id, unless it is in `categorical` or'
    : 'is read as categories, unless it is in';
  notes.push(`column ${quote(column.name)} has codes with leading zeros, and ${what} \`numeric\``);
  return { role: isId ? 'id' : 'category' };
}
