import { inStretches, type Work } from '../data/work.js';
import { isMissing, MISSING } from './cells/numbers.js';
import type { Coded, PlainColumn } from './table.js';

/** A slice of a string keeps the whole block of text alive, and a copy does not. */
export const detached = (text: string): string => ` ${text}`.slice(1);

/** Cells with one key are one level: every form of the same characters, and `true` or `false` in any case. */
export function keyOf(cell: string): string {
  if (/[^\t-\xff]/.test(cell)) return cell.normalize();
  return cell.length < 6 && /^(true|false)$/i.test(cell) ? cell.toLowerCase() : cell;
}

/** Gives each distinct cell a code. */
export class Levels {
  readonly texts: string[] = [];
  readonly #codes = new Map<string, number>();

  codeOf(cell: string): number {
    return this.#codes.get(cell) ?? this.#firstSight(detached(cell));
  }

  #firstSight(cell: string): number {
    const key = keyOf(cell);
    const code = isMissing(cell)
      ? -1 - MISSING.indexOf(cell)
      : (this.#codes.get(key) ?? this.texts.push(key === cell ? cell : cell.normalize()) - 1);
    this.#codes.set(cell, code);
    if (key !== cell) this.#codes.set(key, code);
    return code;
  }
}

/** Any column as codes. Numbers whose spelling is gone are spelt anew. */
export function* codedOf(column: PlainColumn): Work<Coded> {
  if (column.kind === 'text') return column;
  if (column.spelling) return column.spelling;
  const { values, words, padding = 0 } = column;
  const [levels, codes] = [new Levels(), new Int32Array(values.length)];
  yield* inStretches(values.length, 30, (from, to) => {
    for (let row = from; row < to; row++)
      codes[row] = Number.isNaN(values[row]) ? -1 : levels.codeOf(String(values[row]).padStart(padding, '0'));
  });
  for (const [k, row] of words?.rows.entries() ?? []) codes[row] = levels.codeOf(words?.texts[k] ?? '');
  return { codes, levels: levels.texts };
}

/** How many rows hold each level. */
export function countLevels({ codes, levels }: Coded): Int32Array {
  const counts = new Int32Array(levels.length);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) counts[codes[row]]++;
  return counts;
}

/** At most so many of some texts, evenly spaced. */
export function sampleOf(texts: string[], most = 200): string[] {
  if (texts.length <= most) return texts;
  return Array.from({ length: most }, (_, k) => texts[Math.floor((k * texts.length) / most)]);
}

/** A merge sort, which can pause. */
export function* sorted(texts: string[]): Work<string[]> {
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
