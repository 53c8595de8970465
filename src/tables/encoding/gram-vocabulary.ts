// Chooses the letter n-grams of a column of texts.
import type { Work } from '../../data/work.js';
import { sorted } from '../levels.js';
import { countGrams, gramFrequencies, indexGrams, nodesIn, ROOT } from './gram-counts.js';
import { PairTable } from './pair-table.js';
import type { Vocabulary } from './vocabulary.js';

/** Grams of four letters add up to 40% to a row's entries, for about 0.001 of held-out score. */
const LONGEST_GRAM = 3;
const LEAST_ROWS = 3;
const MOST_GRAMS = 2 ** 14;
/** Grams first seen after this many are not counted. A common one turns up long before. */
const MOST_SEEN = 2 ** 20;

const spelling = (trie: PairTable, node: number): string =>
  node === ROOT ? '' : spelling(trie, trie.pairs[2 * node]) + String.fromCodePoint(trie.pairs[2 * node + 1]);

export function* learnGrams(levels: string[], rowsOfText: Int32Array): Work<Vocabulary> {
  const letters = levels.reduce((sum, text) => sum + text.length, 0);
  // The least room is for short texts that folding lengthens: one ligature can stand for 18 letters.
  const trie = new PairTable(Math.min(2 ** 14 + 2 * LONGEST_GRAM * letters, MOST_SEEN));
  yield* trie.touch();
  const rows = new Int32Array(trie.capacity);
  yield* countGrams(
    levels,
    trie.capacity,
    (word) => nodesIn(word, trie, LONGEST_GRAM),
    (k, nodes) => {
      for (const node of nodes) rows[node] += rowsOfText[k];
    },
  );
  const common = rows.subarray(0, trie.size).filter((count) => count >= LEAST_ROWS);
  yield;
  const leastRows = common.length > MOST_GRAMS ? common.sort()[common.length - MOST_GRAMS - 1] + 1 : LEAST_ROWS;
  yield;
  const chosen: string[] = [];
  for (let node = 0; node < trie.size; node++) if (rows[node] >= leastRows) chosen.push(spelling(trie, node));
  const terms = yield* sorted(chosen.filter((gram) => gram !== ' '));
  return { terms, leastRows, frequencies: yield* gramFrequencies(levels, indexGrams(terms), terms.length) };
}
