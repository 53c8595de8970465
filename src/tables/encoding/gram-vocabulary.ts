// Chooses the letter n-grams of a column of texts.
import type { Work } from '../../data/work.js';
import { countLevels, sorted } from '../levels.js';
import type { Coded } from '../table.js';
import { countGrams, gramFrequencies, indexGrams, nodesIn, ROOT } from './gram-counts.js';
import { PairTable } from './pair-table.js';
import type { Vocabulary } from './vocabulary.js';

const LONGEST_GRAM = 4;
const MOST_GRAMS = 2 ** 15;
/** Grams first seen after this many are not counted. A common one turns up long before. */
const MOST_SEEN = 2 ** 21;

const spelling = (trie: PairTable, node: number): string =>
  node === ROOT ? '' : spelling(trie, trie.pairs[2 * node]) + String.fromCodePoint(trie.pairs[2 * node + 1]);

export function* learnGrams(column: Coded): Work<Vocabulary> {
  const { levels } = column;
  const letters = levels.reduce((sum, text) => sum + text.length + 2, 0);
  const trie = new PairTable(Math.min(LONGEST_GRAM * letters, MOST_SEEN));
  yield* trie.touch();
  const [rowsOfText, rows] = [countLevels(column), new Int32Array(trie.capacity)];
  yield* countGrams(
    levels,
    trie.capacity,
    (word) => nodesIn(word, trie, LONGEST_GRAM),
    (k, nodes) => {
      for (const node of nodes) rows[node] += rowsOfText[k];
    },
  );
  const leastRows = Math.max(2, (rows.slice(0, trie.size).sort()[trie.size - MOST_GRAMS - 1] ?? 0) + 1);
  const chosen: string[] = [];
  for (let node = 0; node < trie.size; node++) if (rows[node] >= leastRows) chosen.push(spelling(trie, node));
  const terms = yield* sorted(chosen.filter((gram) => gram !== ' '));
  return { terms, leastRows, frequencies: yield* gramFrequencies(levels, indexGrams(terms), terms.length) };
}
