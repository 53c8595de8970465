// Learns the term of a column of texts: its words and pairs of words. A bundle that only predicts never reaches this file.
import { inStretches, type Work } from '../../data/work.js';
import { type Tokenizer, tokenizerFor } from '../cells/words.js';
import type { Learnt } from '../encoders/encoder.js';
import type { TextTerm } from '../encoders/text.js';
import { codedOf } from '../levels.js';
import type { Coded, PlainColumn } from '../table.js';
import type { Context } from './findings.js';
import { indexTerms, termFrequencies } from './term-counts.js';
import { copiesOf, countTexts, inverseFrequencies, type Vocabulary } from './vocabulary.js';
import { countPairs, countWords, numberWords } from './word-counts.js';

const MOST_TERMS = 2 ** 16;

/** The least count that leaves at most `MOST_TERMS` terms. */
function leastRowsFor(ofWord: Int32Array, ofPair: number[]): number {
  const terms = new Int32Array(MOST_TERMS);
  for (const rows of ofWord) terms[Math.min(rows, MOST_TERMS - 1)]++;
  for (const rows of ofPair) terms[Math.min(rows, MOST_TERMS - 1)]++;
  let least = MOST_TERMS - 1;
  for (let total = terms[least]; least > 1 && total + terms[least - 1] <= MOST_TERMS; ) total += terms[--least];
  return least;
}

function* learnVocabulary(column: Coded, rowsOfText: Int32Array, tokenizer: Tokenizer): Work<Vocabulary> {
  const { words, tokens } = yield* numberWords(column.levels, tokenizer);
  const { ids, starts } = tokens;
  const length = starts[column.levels.length];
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

export function* learnText(column: PlainColumn, { weights }: Context): Work<Learnt<TextTerm>> {
  const coded = yield* codedOf(column);
  const tokenizer = tokenizerFor(coded.levels);
  const copies = weights && copiesOf(weights);
  const vocabulary = yield* learnVocabulary(coded, countTexts(coded, copies)[0], tokenizer);
  const { terms, frequencies } = vocabulary;
  function* relearn(rows?: Int32Array): Work<TextTerm> {
    const idf = yield* inverseFrequencies(vocabulary, countTexts(coded, copies, rows));
    return { name: column.name, role: 'text', terms, idf, ...(tokenizer > 1 && { tokenizer }) };
  }
  return { term: yield* relearn(), cells: { codes: coded.codes, frequencies }, relearn };
}
