// Chooses the terms of a column of texts, and weighs each by its rarity.
import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import type { Tokenizer } from '../cells/words.js';
import { countLevels } from '../levels.js';
import type { Coded } from '../table.js';
import { indexTerms, termFrequencies } from './term-counts.js';
import { countPairs, countWords, numberWords } from './word-counts.js';

const MOST_TERMS = 2 ** 16;

export interface Vocabulary {
  terms: string[];
  /** A word is a term if this many rows have it. A pair needs as many, and at least 2. */
  leastRows: number;
  /** A row for each level of the column. */
  frequencies: CsrMatrix;
}

/** The least count that leaves at most `MOST_TERMS` terms. */
function leastRowsFor(ofWord: Int32Array, ofPair: number[]): number {
  const terms = new Int32Array(MOST_TERMS);
  for (const rows of ofWord) terms[Math.min(rows, MOST_TERMS - 1)]++;
  for (const rows of ofPair) terms[Math.min(rows, MOST_TERMS - 1)]++;
  let least = MOST_TERMS - 1;
  for (let total = terms[least]; least > 1 && total + terms[least - 1] <= MOST_TERMS; ) total += terms[--least];
  return least;
}

export function* learnVocabulary(column: Coded, tokenizer: Tokenizer): Work<Vocabulary> {
  const { words, tokens } = yield* numberWords(column.levels, tokenizer);
  const { ids, starts } = tokens;
  const [rowsOfText, length] = [countLevels(column), starts[column.levels.length]];
  const ofWord = yield* countWords(tokens, rowsOfText, words.length);
  const found = yield* countPairs(tokens, rowsOfText, ofWord, leastRowsFor(ofWord, []));
  const leastRows = leastRowsFor(ofWord, found.rows);
  yield;

  // Sorted, so that the order of the rows does not matter.
  const terms = words.filter((_, id) => ofWord[id] >= leastRows).sort();
  const pairs: string[] = [];
  for (let pair = 0; pair < found.rows.length; pair++)
    if (found.rows[pair] >= leastRows) pairs.push(`${words[found.ids[2 * pair]]} ${words[found.ids[2 * pair + 1]]}`);
  yield;
  for (const pair of pairs.sort()) terms.push(pair);
  yield;
  const index = indexTerms(terms);
  const renumbered = Int32Array.from(words, (word, id) =>
    ofWord[id] >= leastRows ? (index.words.get(word) ?? -1) : -1,
  );
  yield* inStretches(length, 2, (from, to) => {
    for (let at = from; at < to; at++) if (ids[at] >= 0) ids[at] = renumbered[ids[at]];
  });
  return { terms, leastRows, frequencies: yield* termFrequencies(tokens, index) };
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
