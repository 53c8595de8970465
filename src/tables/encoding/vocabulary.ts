// The terms of a column of texts, each weighed by its rarity.
import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import type { Coded } from '../table.js';

export interface Vocabulary {
  terms: string[];
  /** A word is a term if this many rows have it. A pair needs as many, and at least 2. */
  leastRows: number;
  /** A row for each level of the column. */
  frequencies: CsrMatrix;
}

/** The least weight may be at most so many copies of a row, and all the rows together at most so many. */
const MOST_COPIES = { least: 16, all: 2 ** 31 - 1 };

/**
 * How many times each row counts. Weights that are whole multiples of one unit stand for copies of their rows. Under any
 * others a row counts once, unless its weight is 0.
 */
export function copiesOf(weights: Float64Array): Int32Array {
  const least = weights.reduce((low, weight) => (weight > 0 && weight < low ? weight : low), Infinity);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const copies = new Int32Array(weights.length);
  for (let parts = 1; parts <= MOST_COPIES.least && (parts * total) / least <= MOST_COPIES.all; parts++) {
    const areWhole = weights.every((weight, row) => {
      const times = (parts * weight) / least;
      copies[row] = Math.round(times);
      return Math.abs(times - copies[row]) <= 1e-12 * times;
    });
    if (areWhole) return copies;
  }
  return copies.map((_, row) => Number(weights[row] > 0));
}

/** How many rows have each text, among all or the listed ones, and then how many rows there are. */
export function countTexts({ codes, levels }: Coded, copies?: Int32Array, rows?: Int32Array): [Int32Array, number] {
  const counts = new Int32Array(levels.length);
  let total = 0;
  for (let i = 0; i < (rows ?? codes).length; i++) {
    const row = rows ? rows[i] : i;
    const times = copies ? copies[row] : 1;
    if (codes[row] >= 0) counts[codes[row]] += times;
    total += times;
  }
  return [counts, total];
}

/** Each term's inverse document frequency in some rows. It is 0 for a term that those rows alone would not have chosen. */
export function* inverseFrequencies(
  { terms, leastRows, frequencies }: Vocabulary,
  [rowsOfText, total]: ReturnType<typeof countTexts>,
): Work<number[]> {
  const { indptr, indices } = frequencies;
  const counts = new Int32Array(terms.length);
  yield* inStretches(frequencies.rows, 1 + indptr[frequencies.rows] / frequencies.rows, (from, to) => {
    for (let k = from; k < to; k++)
      for (let at = indptr[k]; at < indptr[k + 1]; at++) counts[indices[at]] += rowsOfText[k];
  });
  return terms.map((term, t) =>
    counts[t] < Math.max(leastRows, term.includes(' ') ? 2 : 1)
      ? 0
      : Math.round(1e4 * (1 + Math.log((1 + total) / (1 + counts[t])))) / 1e4,
  );
}
