/** What one cell of a table says: a number as people write it, a missing value, or a word. */

/** A missing cell has the code −1 − (its place here). */
export const MISSING = '|?|NA|N/A|n/a|#N/A|<NA>|NaN|nan|NAN|-nan|NULL|null|\\N'.split('|');

export const isMissing = (cell: string): boolean => cell.length <= 4 && MISSING.includes(cell);

/** A word that means "no value" among numbers, but may be a category among words. */
export const isPlaceholder = (cell: string): boolean =>
  /^([-–—.]+|na|n\.a\.?|none|nil|missing|unknown|#[a-z/0]+[!?])$/i.test(cell);

export type Mark = '.' | ',';

export interface Reading {
  value: number;
  /** The decimal mark under which the cell has this value. Absent if it has it under both. */
  mark?: Mark;
  /** True for the likes of 1,234, which under the other mark is a thousand times as much. */
  ambiguous?: boolean;
}

export const otherMark = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

/** Digits in threes, or in the Indian twos and a three, with one kind of separator; then a fraction and an exponent. */
const notation = (decimal: string, thousands: string) =>
  new RegExp(
    `^[-+]?(?=[${decimal}]?\\d)(\\d*|[1-9]\\d{0,2}([${thousands} '’])\\d{3}(\\2\\d{3})*|[1-9]\\d?([${thousands}]\\d\\d)+[${thousands}]\\d{3})` +
      `([${decimal}]\\d*)?(e[-+]?\\d+)?$`,
    'i',
  );
const NOTATIONS = { '.': notation('.', ','), ',': notation(',', '.') };

/** The number in a trimmed cell, if there is one. */
export function readNumber(cell: string): Reading | undefined {
  // The commonest cells, but for the likes of 1.234.
  const plain = /^-?\d{1,99}(?:([.,])(?:\d\d?|\d{4,99}))?$/.exec(cell);
  if (plain) return { value: +(plain[1] === ',' ? cell.replace(',', '.') : cell), mark: plain[1] as Mark | undefined };
  if (cell.length > 400 || /^[a-hj-z]/i.test(cell)) return undefined;
  let text = /[^ -~]/.test(cell) ? cell.normalize('NFKC').replace(/[−–]/g, '-') : cell;
  if (/^[-+]?(inf|infinity|∞)$/i.test(text)) return { value: text[0] === '-' ? -Infinity : Infinity };
  text = text.replace(/^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$/, '-$1$2'); // As accountants write a negative number.

  const withPoint = NOTATIONS['.'].test(text);
  const withComma = NOTATIONS[','].test(text);
  if (!withPoint && !withComma) return undefined;
  const ambiguous = withPoint && withComma && /[.,]/.test(text);
  const mark = !withPoint || (ambiguous && text.includes(',')) ? ',' : '.';
  const value = Number(text.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '').replace(',', '.'));
  if (ambiguous && /e/i.test(text)) return { value, mark };
  return withPoint && withComma && !ambiguous ? { value } : { value, mark, ambiguous };
}

export const isNumber = (cell: string): boolean => readNumber(cell) !== undefined;

/** Neither a number nor any way of saying that there is none. */
export const isWord = (cell: string): boolean => !isMissing(cell) && !isPlaceholder(cell) && !isNumber(cell);

/** Digits that start with a zero, as a code's do and a quantity's do not. */
export const isPadded = (cell: string): boolean => /^0\d+$/.test(cell);

/** A whole number with more digits than float64 holds, as an id has and a quantity has not. */
export const isLongNumber = (cell: string): boolean => /^-?\d{16,}$/.test(cell) && !Number.isSafeInteger(Number(cell));

/** Whether some words are strays among numbers. They are if they are rare, or are a few words among many numbers. */
export function areStrays(words: { cells: number; kinds: number }, numbers: number, values: Float64Array): boolean {
  if (words.cells < numbers && words.cells <= Math.max(1, 0.05 * numbers)) return true;
  if (numbers === 0 || words.kinds > 5) return false;
  const distinct = new Set<number>();
  for (let at = 0; at < values.length && distinct.size < 20; at++)
    if (!Number.isNaN(values[at])) distinct.add(values[at]);
  return distinct.size >= Math.max(10, 4 * words.kinds);
}

/** 1 or 0 for the ways of writing true and false, or else NaN. */
export function truthOf(cell: string): number {
  return /^(true|t|yes|y|1(\.0*)?)$/i.test(cell) ? 1 : /^(false|f|no|n|0(\.0*)?)$/i.test(cell) ? 0 : Number.NaN;
}

/** The test for the cells that a user has listed as missing. A number matches in any spelling. */
export function listedAs(tokens: readonly string[] = []): (cell: string) => boolean {
  const values = tokens.flatMap((token) => readNumber(token)?.value ?? []);
  return (cell) => tokens.includes(cell) || (values.length > 0 && values.includes(readNumber(cell)?.value as number));
}
