// How often letter n-grams occur in texts. A gram lies within a word, which has a space at each end.
import type { CsrMatrix } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import { folded } from '../cells/words.js';
import { PairTable } from './pair-table.js';

/** A run of letters and digits, or of other signs. Saved models depend on it. */
const WORD = /[\p{L}\p{N}\p{M}]{1,1000}|[^\s\p{L}\p{N}\p{M}]{1,1000}/gu;

/** Where a gram of one letter hangs in a trie. A longer one is the pair of its prefix's node and its last code point. */
export const ROOT = -1;

const codeOf = (letter: string) => letter.codePointAt(0) as number;

/** Gives the nodes of a trie that are in a word, once for each time. It grows the trie by grams of up to `adding` letters. */
export function nodesIn(word: string, trie: PairTable, adding = 0): number[] {
  const letters = [...` ${word} `].map(codeOf);
  const nodes: number[] = [];
  for (let start = 0; start < letters.length; start++) {
    for (let at = start, node = ROOT; at < letters.length; at++) {
      node = trie.find(node, letters[at], at - start < adding);
      if (node < 0) break;
      nodes.push(node);
    }
  }
  return nodes;
}

export interface GramIndex {
  trie: PairTable;
  /** For each node, its place among the grams, if it is more than a prefix of some. */
  places: number[];
}

export function indexGrams(grams: readonly string[]): GramIndex {
  const [trie, places] = [new PairTable(grams.join('').length), [] as number[]];
  for (const [place, gram] of grams.entries())
    places[[...gram].reduce((node, letter) => trie.find(node, codeOf(letter), true), ROOT)] = place;
  return { trie, places };
}

/** Visits each text with the distinct ids of its words' grams, and each id's count. `idsIn` is asked once for a word that recurs. */
export function* countGrams(
  texts: string[],
  size: number,
  idsIn: (word: string) => number[],
  visit: (text: number, ids: Int32Array, counts: Int32Array) => void,
): Work<void> {
  const [known, ids, counts] = [new Map<string, number[]>(), new Int32Array(size), new Int32Array(size)];
  for (let k = 0, work = 0; k < texts.length; k++) {
    let found = 0;
    for (const word of folded(texts[k]).match(WORD) ?? []) {
      let own = known.get(word);
      if (!own) {
        own = idsIn(word);
        if (word.length < 20 && known.size < 2 ** 16) known.set(word, own);
      }
      for (const id of own) if (counts[id]++ === 0) ids[found++] = id;
      work += word.length;
      if (work < 2 ** 13) continue;
      work = 0;
      yield;
    }
    visit(k, ids.subarray(0, found), counts);
    while (found > 0) counts[ids[--found]] = 0;
  }
}

/** A row for each text, with 1 + log(count) for each of the `cols` grams that it has. */
export function* gramFrequencies(texts: string[], { trie, places }: GramIndex, cols: number): Work<CsrMatrix> {
  const indptr = new Int32Array(texts.length + 1);
  let [indices, values] = [new Int32Array(0), new Float32Array(0)];
  const placesIn = (word: string) =>
    nodesIn(word, trie)
      .map((node) => places[node])
      .filter((place) => place >= 0);
  yield* countGrams(texts, cols, placesIn, (k, ids, counts) => {
    let size = indptr[k];
    indptr[k + 1] = size + ids.length;
    if (indptr[k + 1] > indices.length) {
      const old = { indices, values };
      [indices, values] = [new Int32Array(2 * indptr[k + 1]), new Float32Array(2 * indptr[k + 1])];
      indices.set(old.indices);
      values.set(old.values);
    }
    indices.set(ids.sort(), size);
    for (const id of ids) values[size++] = counts[id] > 1 ? 1 + Math.log(counts[id]) : 1;
  });
  return { rows: texts.length, cols, indptr, indices, values };
}
