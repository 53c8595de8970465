import type { CsrMatrix } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import { gramFrequencies, indexGrams } from '../encoding/gram-counts.js';
import { learnGrams } from '../encoding/gram-vocabulary.js';
import { copiesOf, countTexts, inverseFrequencies } from '../encoding/vocabulary.js';
import { codedOf } from '../levels.js';
import { type Coded, type PlainColumn, plain } from '../table.js';
import { areNumbers, areTexts, type Encoder, type Learnt, type Named, once, ready } from './encoder.js';

/** One feature for each letter n-gram in `grams`: (1 + log count) · scale, with the row scaled to unit length. */
export interface LettersTerm extends Named<'letters'> {
  /** A space stands for the start or the end of a word. */
  grams: string[];
  scales: number[];
}

export const lettersEncoder: Encoder<LettersTerm, { codes: Coded['codes']; frequencies: CsrMatrix }> = {
  isValid: ({ grams, scales, columns }) =>
    areTexts(grams) && areNumbers(scales) && grams.length === scales.length && columns?.length === 1,
  version: () => 3,
  width: ({ grams }) => grams.length,
  names: ({ name, grams }) => grams.map((gram) => `${name}:${`…${gram}…`.replace(/… | …/g, '')}`),
  *read({ grams }, [column]) {
    const { codes, levels } = yield* codedOf(plain(column));
    const index = once(grams, () => indexGrams(grams));
    return { codes, frequencies: yield* gramFrequencies(levels, index, grams.length) };
  },
  blocks: ({ scales }, cells) => ready([{ kind: 'terms', width: scales.length, idf: scales, ...cells }]),
  scaled: () => 0,
  isText: true,
};

/** The term goes beside the column's own. Rows whose weight is 0 teach it nothing. */
export function* learnLetters(column: PlainColumn, weights?: Float64Array): Work<Learnt<LettersTerm>> {
  const coded = yield* codedOf(column);
  const copies = weights && copiesOf(weights);
  const vocabulary = yield* learnGrams(coded.levels, countTexts(coded, copies)[0]);
  const { terms: grams, frequencies } = vocabulary;
  function* relearn(rows?: Int32Array): Work<LettersTerm> {
    const idf = yield* inverseFrequencies(vocabulary, countTexts(coded, copies, rows));
    // Rare words have features of their own. The whole idf would stress them again, and predicts no better.
    const scales = idf.map((value) => Math.round(1e3 * Math.sqrt(value)) / 1e3);
    return { name: `letters(${column.name})`, role: 'letters', columns: [column.name], grams, scales };
  }
  return { term: yield* relearn(), cells: { codes: coded.codes, frequencies }, relearn };
}
