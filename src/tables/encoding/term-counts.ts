// How often a vocabulary's terms occur in texts. A term is a word, or two with a space between. The words come first.
import type { CsrMatrix } from '../../data/matrix.js';
import type { Work } from '../../data/work.js';
import type { Tokens } from '../cells/words.js';
import { PairTable } from './pair-table.js';

export interface TermIndex {
  words: Map<string, number>;
  pairs: PairTable;
}

export function indexTerms(terms: readonly string[]): TermIndex {
  const index = { words: new Map<string, number>(), pairs: new PairTable(terms.length) };
  const idOf = (word: string) => index.words.get(word) ?? -1;
  for (const term of terms) {
    const space = term.indexOf(' ');
    if (space < 0) index.words.set(term, index.words.size);
    else index.pairs.find(idOf(term.slice(0, space)), idOf(term.slice(space + 1)), true);
  }
  return index;
}

/** A short one is sorted by insertion, which costs less than making a view of it. */
function sortStretch(items: Int32Array, from: number, to: number): void {
  if (to - from > 40) items.subarray(from, to).sort();
  else
    for (let next = from + 1; next < to; next++) {
      const item = items[next];
      let at = next;
      for (; at > from && items[at - 1] > item; at--) items[at] = items[at - 1];
      items[at] = item;
    }
}

/** A row for each text, with 1 + log(count) for each of its terms. A word that is no term has the id −1. */
export function* termFrequencies({ ids, starts }: Tokens, { words, pairs }: TermIndex): Work<CsrMatrix> {
  const rows = starts.length - 1;
  const indptr = new Int32Array(rows + 1);
  const [indices, values] = [new Int32Array(2 * starts[rows]), new Float32Array(2 * starts[rows])];
  for (let k = 0, paused = 0; k < rows; k++) {
    let end = indptr[k];
    for (let at = starts[k]; at < starts[k + 1]; at++) {
      if (ids[at] < 0) continue;
      indices[end++] = ids[at];
      const pair = at > starts[k] && ids[at - 1] >= 0 ? pairs.find(ids[at - 1], ids[at]) : -1;
      if (pair >= 0) indices[end++] = words.size + pair;
    }
    sortStretch(indices, indptr[k], end);
    let size = indptr[k];
    for (let at = size, next = at; at < end; at = next) {
      while (next < end && indices[next] === indices[at]) next++;
      indices[size] = indices[at];
      values[size++] = next - at > 1 ? 1 + Math.log(next - at) : 1;
    }
    indptr[k + 1] = size;
    if (starts[k] + k - paused < 2 ** 14) continue;
    paused = starts[k] + k;
    yield;
  }
  return { rows, cols: words.size + pairs.size, indptr, indices, values };
}
