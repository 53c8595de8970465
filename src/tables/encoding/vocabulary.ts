// The terms of a column of texts, each weighed by its rarity.
import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { countLevels } from '../levels.js';
import type { Coded } from '../table.js';

export interface Vocabulary {
  terms: string[];
  /** A word is a term if this many rows have it. A pair needs as many, and at least 2. */
  leastRows: number;
  /** A row for each level of the column. */
  frequencies: CsrMatrix;
}

/** Each term's inverse document frequency in some rows. It is 0 for a term that those rows alone would not have chosen. */
export function* inverseFrequencies(
  { terms, leastRows, frequencies }: Vocabulary,
  column: Coded,
  rows?: Int32Array,
): Work<number[]> {
  const { indptr, indices } = frequencies;
  const [rowsOfText, counts] = [countLevels(column, rows), new Int32Array(terms.length)];
  yield* inStretches(frequencies.rows, 1 + indptr[frequencies.rows] / frequencies.rows, (from, to) => {
    for (let k = from; k < to; k++)
      for (let at = indptr[k]; at < indptr[k + 1]; at++) counts[indices[at]] += rowsOfText[k];
  });
  const total = (rows ?? column.codes).length;
  return terms.map((term, t) =>
    counts[t] < Math.max(leastRows, term.includes(' ') ? 2 : 1)
      ? 0
      : Math.round(1e4 * (1 + Math.log((1 + total) / (1 + counts[t])))) / 1e4,
  );
}
