// The fields of a form for one record, and what is made of the text in each.
import { invalid } from '../../src/data/input.js';
import { finish } from '../../src/data/work.js';
import { figure } from '../../src/messages/figures.js';
import { count, plural, quote, quoteAll } from '../../src/messages/wording.js';
import type { Model } from '../../src/model/model.js';
import { isMissing, listedAs, type Mark, readNumber, truthOf } from '../../src/tables/cells/numbers.js';
import { readQuantities } from '../../src/tables/cells/quantities.js';
import { categoryMatcher } from '../../src/tables/encoders/category.js';
import type { NumberTerm } from '../../src/tables/encoders/number.js';
import { textEncoder } from '../../src/tables/encoders/text.js';
import { readTimes } from '../../src/tables/encoding/date-column.js';
import { type Term, termsIn } from '../../src/tables/encoding/encoding.js';
import { noFindings } from '../../src/tables/encoding/findings.js';
import type { TextColumn } from '../../src/tables/table.js';
import type { ModelSummary, RecordField } from '../protocol.js';
import { timeText } from './cells.js';

const MOST_CATEGORIES = 1000;

/** The fields that stand for no column. */
export const ROW = 'Features';
const OFFSET = 'Offset';

export const offsetName = ({ offsets }: Model): string | undefined => (offsets === true ? OFFSET : offsets);

/** For each column that the model reads, in the file's order, the term that says how. A pair knows fewer categories. */
export function readersOf(model: Model): Map<string, Term> {
  const columns = model.encoding?.columns ?? [];
  const readers: Term[] = [];
  for (const { term, reads } of termsIn(model.encoding))
    for (const [k, at] of reads.entries()) readers[at] ??= term.role === 'curve' ? term.axes[k].of : term;
  const named = new Map(readers.flatMap((term, at) => [[columns[at].name, term] as const]));
  const { strata, curves = [] } = model.survival ?? {};
  const categories = curves.flatMap(({ stratum }) => stratum ?? []);
  if (typeof strata === 'string') named.set(strata, { name: strata, role: 'category', categories, fill: null });
  const offset = offsetName(model);
  return offset === undefined ? named : named.set(offset, { name: offset, role: 'number', fill: 0 });
}

function fieldOf(name: string, term: Term): RecordField {
  if (term.role === 'number') return { name, hint: `such as ${figure(term.fill)}` };
  if (term.role === 'list') return { name, isLong: true, hint: plural(term.fill.length, 'number') };
  if (term.role === 'date') return { name, hint: term.origin === null ? '14:30' : '2024-01-31' };
  if (term.role === 'tags') return { name, hint: term.tags.slice(0, 2).join(term.separator) };
  if (term.role !== 'category') return { name, isLong: true, hint: 'any text' };
  const { categories } = term;
  if (categories.length > MOST_CATEGORIES) return { name, hint: `one of ${count(categories.length)} categories` };
  return { name, hint: 'missing', categories: categories.filter(Boolean) };
}

export function recordFields(model: Model): Pick<ModelSummary, 'fields' | 'decimal'> {
  const { encoding, features, indexBase = 0 } = model;
  const readers = [...readersOf(model)];
  const hint = `${plural(features, 'number')}, or index:value pairs with the indices counted from ${indexBase}`;
  const row = encoding ? [] : [{ name: ROW, isLong: true, hint }];
  const hasComma = readers.some(([, term]) => term.role === 'number' && term.decimal === ',');
  return { fields: [...row, ...readers.map((it) => fieldOf(...it))], decimal: hasComma ? ',' : undefined };
}

export function numbersIn(text: string): number[] {
  const words = text.match(/[^\s,;[\]]+/g) ?? [];
  const stray = words.find((word) => !Number.isFinite(Number(word)));
  if (stray) throw invalid(`${quote(stray)} is not a number`);
  return words.map(Number);
}

/** Among many rows a stray unit stands out. In one cell it does not, so only the unit of training is taken. */
function numberIn(text: string, { unit }: NumberTerm, decimal: Mark): number {
  const { values, marked } = finish(readQuantities([text], { unit: unit ?? '', decimal }));
  const value = Number.isNaN(values[0]) ? truthOf(text) : values[0];
  if (Number.isFinite(value) && (unit !== undefined || marked[0] === 0)) return value;
  throw invalid(`${quote(text)} is not a number${unit ? ` in ${quote(unit)}` : ''}`);
}

/** The value to predict from, and what it was taken for, where that may not be plain. */
export function readField(text: string, term: Term, decimal: Mark, missing?: string[]): [unknown, string?] {
  if (listedAs(missing)(text) || (isMissing(text) && term.role !== 'category')) return [null, 'counts as missing'];
  const column: TextColumn = { kind: 'text', name: term.name, codes: Int32Array.of(0), levels: [text] };
  if (term.role === 'number') {
    const value = numberIn(text, term, decimal);
    const doubt = readNumber(text)?.ambiguous && !text.includes(decimal);
    return [value, `read as ${value}${doubt ? '; check the decimal mark' : ''}`];
  }
  if (term.role === 'list') {
    const values = numbersIn(text);
    if (values.length === term.fill.length) return [values];
    throw invalid(`this takes ${plural(term.fill.length, 'number')}, not ${values.length}`);
  }
  if (term.role === 'date') {
    const [time] = finish(readTimes(column, term));
    if (Number.isNaN(time)) throw invalid(`${quote(text)} is not a date`);
    return [text, `read as ${timeText(time)}`];
  }
  if (term.role === 'category') {
    const category = term.categories[categoryMatcher(term)(text)];
    if (category === undefined) return [text, 'no training row had this category'];
    return [text, category === text ? undefined : `read as ${quote(category)}`];
  }
  if (term.role !== 'text') return [text];
  const context = { ...noFindings(), table: { rows: 1, columns: [column], header: true } };
  const { indices, indptr } = finish(textEncoder.read(term, [column], context)).frequencies;
  const words = Array.from(indices.subarray(0, indptr[1]), (k) => term.terms[k]).filter((it) => !it.includes(' '));
  return [text, words.length > 0 ? `known words: ${quoteAll(words, 8)}` : 'the model knows none of these words'];
}
