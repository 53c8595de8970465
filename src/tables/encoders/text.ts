import type { CsrMatrix } from '../../data/matrix.js';
import { type Tokenizer, tokenize } from '../cells/words.js';
import { indexTerms, termFrequencies } from '../encoding/term-counts.js';
import { codedOf } from '../levels.js';
import { type Coded, plain } from '../table.js';
import { areNumbers, areTexts, type Encoder, type Named, once, ready } from './encoder.js';

/** One feature for each word or pair of words in `terms`: (1 + log count) · idf, with the row scaled to unit length. */
export interface TextTerm extends Named<'text'> {
  terms: string[];
  idf: number[];
  /** 1 if absent. */
  tokenizer?: Tokenizer;
}

export const textEncoder: Encoder<TextTerm, { codes: Coded['codes']; frequencies: CsrMatrix }> = {
  isValid: ({ terms, idf, tokenizer = 1 }) =>
    areTexts(terms) && areNumbers(idf) && terms.length === idf.length && [1, 2].includes(tokenizer),
  version: ({ tokenizer }) => (tokenizer ? 3 : 2),
  width: ({ terms }) => terms.length,
  names: ({ name, terms }, isAlone) => (isAlone ? terms : terms.map((term) => `${name}:${term}`)),
  *read({ terms, tokenizer = 1 }, [column]) {
    const { codes, levels } = yield* codedOf(plain(column));
    const index = once(terms, () => indexTerms(terms));
    const tokens = yield* tokenize(levels, tokenizer, (word) => index.words.get(word) ?? -1);
    return { codes, frequencies: yield* termFrequencies(tokens, index) };
  },
  blocks: ({ idf }, cells) => ready([{ kind: 'terms', width: idf.length, idf, ...cells }]),
  scaled: () => 0,
  isText: true,
};
