// The words of a text, and the items of any other bag, with what each adds to a score.
import { finish } from '../../data/work.js';
import { type Tokenizer, wordsOf } from '../../tables/cells/words.js';
import { once } from '../../tables/encoders/encoder.js';
import type { LettersTerm } from '../../tables/encoders/letters.js';
import { gramFrequencies, indexGrams, nodesIn } from '../../tables/encoding/gram-counts.js';
import type { Model, SparseVector } from '../model.js';
import { weightOf } from '../prediction/scores.js';
import { labelOf, type Piece, type Summand } from './summands.js';

export interface Item {
  /** A word or two, a tag, or a feature of a list or of a wide matrix. */
  name: string;
  value: number;
}

export const bySize = (a: { value: number }, b: { value: number }): number => Math.abs(b.value) - Math.abs(a.value);

const indexOf = ({ grams }: LettersTerm) => once(grams, () => indexGrams(grams));

function itemName(model: Model, { term, first }: Piece, feature: number): string {
  if (term?.role === 'text') return term.terms[feature - first];
  if (term?.role === 'letters') return term.grams[feature - first].trim();
  return term?.role === 'tags' ? term.tags[feature - first] : labelOf(model, feature);
}

/** For each of a text's grams, the words that have it, once for each time. */
function holdersOf(term: LettersTerm, text: string, tokenizer: Tokenizer): Map<number, string[]> {
  const { trie, places } = indexOf(term);
  const holders = new Map<number, string[]>();
  for (const word of wordsOf(text, tokenizer)) {
    for (const node of nodesIn(word, trie)) {
      if (!holders.has(places[node])) holders.set(places[node], []);
      holders.get(places[node])?.push(word);
    }
  }
  return holders;
}

/** `added` has what each of a row's features adds. A gram's is shared by the words that have it, and one of signs keeps its own. */
export function itemsOf(model: Model, { pieces }: Summand, added: [number, number][], text: string): Item[] {
  const totals = new Map<string, number>();
  const [tokenizer = 2] = pieces.flatMap(({ term }) => (term?.role === 'text' ? (term.tokenizer ?? 1) : []));
  for (const piece of pieces) {
    const { term, first, end } = piece;
    const holders = term?.role === 'letters' ? holdersOf(term, text, tokenizer) : undefined;
    for (const [feature, value] of added) {
      if (feature < first || feature >= end) continue;
      const names = holders?.get(feature - first) ?? [itemName(model, piece, feature)];
      for (const name of names) totals.set(name, (totals.get(name) ?? 0) + value / names.length);
    }
  }
  return Array.from(totals, ([name, value]) => ({ name, value }))
    .filter(({ value }) => value !== 0)
    .sort(bySize);
}

/** Gives, for an output's weights, what the letters of each word add to a text of that word alone. */
function lettersIn(words: string[], term: LettersTerm, first: number): (weights: SparseVector) => number[] {
  const singles = words.map((word) => (word.includes(' ') ? '' : word));
  const { indptr, indices, values } = finish(gramFrequencies(singles, indexOf(term), term.grams.length));
  return (weights) =>
    words.map((_, row) => {
      let [sum, squares] = [0, 0];
      for (let at = indptr[row]; at < indptr[row + 1]; at++) {
        const value = values[at] * term.scales[indices[at]];
        sum += value * weightOf(weights, first + indices[at]);
        squares += value * value;
      }
      return sum / (Math.sqrt(squares) || 1);
    });
}

/** For each output, the items with the largest weights. A word's letters count with it. */
export function strongestItems(model: Model, { pieces }: Summand, most: number): Item[][] {
  const letters = pieces.find(({ term }) => term?.role === 'letters');
  const own = pieces.find((piece) => piece !== letters) ?? pieces[0];
  const lettersOf =
    own.term?.role === 'text' && letters?.term?.role === 'letters'
      ? lettersIn(own.term.terms, letters.term, letters.first)
      : undefined;
  return model.weights.map((weights) => {
    const found = lettersOf
      ? lettersOf(weights).map((value, k) => ({ j: own.first + k, value: value + weightOf(weights, own.first + k) }))
      : weights.indices
          .map((j, k) => ({ j, value: weights.values[k] }))
          .filter(({ j }) => j >= own.first && j < own.end);
    return found
      .filter(({ value }) => value !== 0)
      .sort(bySize)
      .slice(0, most)
      .map(({ j, value }) => ({ name: itemName(model, own, j), value }));
  });
}
