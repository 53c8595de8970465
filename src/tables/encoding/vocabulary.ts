// Chooses the terms of a column of texts, and weighs each by its rarity.
import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { type Tokenizer, type Tokens, tokenize } from '../cells/words.js';
import { countLevels, detached } from '../levels.js';
import type { Coded } from '../table.js';
import { PairTable } from './pair-table.js';
import { indexTerms, termFrequencies } from './term-counts.js';

const MOST_TERMS = 2 ** 16;
/** Pairs first seen after this many are not counted. A common one turns up long before. */
const MOST_PAIRS = 2 ** 22;
/** A word that is this long is a code or a link. */
const LONGEST_WORD = 40;

export interface Vocabulary {
  terms: string[];
  /** A word is a term if this many rows have it. A pair needs as many, and at least 2. */
  leastRows: number;
  /** A row for each level of the column. */
  frequencies: CsrMatrix;
}

/** For each of `size` items, how many rows have it. `itemAt` gives the item that ends at a token, or −1. */
function* countRows(
  { starts }: Tokens,
  rowsOfText: Int32Array,
  size: number,
  itemAt: (at: number, first: number) => number,
): Work<Int32Array> {
  const [counts, lastText] = [new Int32Array(size), new Int32Array(size)];
  yield* inStretches(rowsOfText.length, 10 * (1 + starts[rowsOfText.length] / rowsOfText.length), (from, to) => {
    for (let k = from; k < to; k++) {
      for (let at = starts[k]; at < starts[k + 1]; at++) {
        const item = itemAt(at, starts[k]);
        if (item < 0 || lastText[item] === k + 1) continue;
        lastText[item] = k + 1;
        counts[item] += rowsOfText[k];
      }
    }
  });
  return counts;
}

/** The least count that leaves at most `MOST_TERMS` terms. */
function leastRowsFor(ofWord: Int32Array, ofPair: Int32Array): number {
  const terms = new Int32Array(MOST_TERMS);
  for (const rows of ofWord) terms[Math.min(rows, MOST_TERMS - 1)]++;
  for (let pair = 0; pair < ofPair.length; pair++)
    if (ofPair[pair] > 1) terms[Math.min(ofPair[pair], MOST_TERMS - 1)]++;
  let least = MOST_TERMS - 1;
  for (let total = terms[least]; least > 1 && total + terms[least - 1] <= MOST_TERMS; ) total += terms[--least];
  return least;
}

export function* learnVocabulary(column: Coded, tokenizer: Tokenizer): Work<Vocabulary> {
  const seen = new Map<string, number>();
  const tokens = yield* tokenize(column.levels, tokenizer, (word) => {
    if (word.length > LONGEST_WORD) return -1;
    return seen.get(word) ?? (seen.size < MOST_PAIRS ? seen.set(detached(word), seen.size).size - 1 : -1);
  });
  const { ids, starts } = tokens;
  const [rowsOfText, length] = [countLevels(column), starts[column.levels.length]];
  const ofWord = yield* countRows(tokens, rowsOfText, seen.size, (at) => ids[at]);
  const table = new PairTable(Math.min(length, MOST_PAIRS));
  yield* table.touch();
  const repeats = (id: number) => id >= 0 && ofWord[id] > 1;
  const ofPair = yield* countRows(tokens, rowsOfText, table.capacity, (at, first) =>
    at > first && repeats(ids[at - 1]) && repeats(ids[at]) ? table.find(ids[at - 1], ids[at], true) : -1,
  );
  const leastRows = leastRowsFor(ofWord, ofPair.subarray(0, table.size));
  yield;

  // Sorted, so that the order of the rows does not matter.
  const words = [...seen.keys()];
  const terms = words.filter((_, id) => ofWord[id] >= leastRows).sort();
  const pairs: string[] = [];
  for (let pair = 0; pair < table.size; pair++)
    if (ofPair[pair] >= Math.max(leastRows, 2))
      pairs.push(`${words[table.pairs[2 * pair]]} ${words[table.pairs[2 * pair + 1]]}`);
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
