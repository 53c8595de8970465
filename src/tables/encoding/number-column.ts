// A column's cells as numbers.
import type { Work } from '../../data/work.js';
import { isPlaceholder, listedAs, readNumber, truthOf } from '../cells/numbers.js';
import { type Notation, notationOf, readQuantities } from '../cells/quantities.js';
import { countLevels } from '../levels.js';
import { type PlainColumn, spread } from '../table.js';

export interface Example {
  row: number;
  text: string;
}

/** How many rows hold cells of one sort, how many distinct texts those are, and the first of them. */
export interface Tally {
  cells: number;
  kinds: number;
  first?: Example;
}

export interface Numbers {
  /** NaN where there is no number. */
  values: Float64Array;
  notation: Notation;
  /** Numbers with the unit or a suffix; numbers in another unit; words, those included; and words such as "none". */
  marked: Tally;
  foreign: Tally;
  words: Tally;
  placeholders: Tally;
}

/** With `truths`, true and false are 1 and 0. */
export function* readNumbers(
  column: PlainColumn,
  known: Partial<Notation>,
  missing: string[] = [],
  truths = false,
): Work<Numbers> {
  const texts = column.kind === 'text' ? column.levels : (column.words?.texts ?? []);
  const notation = notationOf(texts, known);
  const { values: ofText, marked } = yield* readQuantities(texts, notation);
  const [counts, isListed] = [column.kind === 'text' ? countLevels(column) : undefined, listedAs(missing)];
  const rowOf = (k: number) => (column.kind === 'text' ? column.codes.indexOf(k) : (column.words?.rows[k] ?? 0));
  const tally = (): Tally => ({ cells: 0, kinds: 0 });
  const found = { marked: tally(), foreign: tally(), words: tally(), placeholders: tally() };
  const note = (sort: Tally, k: number) => {
    sort.cells += counts?.[k] ?? 1;
    sort.kinds++;
    sort.first ??= { row: rowOf(k), text: texts[k] };
  };
  for (const [k, text] of texts.entries()) {
    if (truths && Number.isNaN(ofText[k])) ofText[k] = truthOf(text);
    if (missing.length > 0 && isListed(text)) ofText[k] = Number.NaN;
    else if (Number.isNaN(ofText[k])) note(isPlaceholder(text) ? found.placeholders : found.words, k);
    if (marked[k] > 0) note(marked[k] > 1 ? found.foreign : found.marked, k);
    if (k % 4096 === 4095) yield;
  }
  if (column.kind === 'text') return { values: spread(column, ofText), notation, ...found };
  const listed = missing.flatMap((token) => readNumber(token)?.value ?? []);
  if (listed.length === 0 && texts.length === 0) return { values: column.values, notation, ...found };
  const values = column.values.slice();
  for (const value of listed)
    for (let row = 0; row < values.length; row++) if (values[row] === value) values[row] = Number.NaN;
  for (const [k, row] of column.words?.rows.entries() ?? []) values[row] = ofText[k];
  return { values, notation, ...found };
}
