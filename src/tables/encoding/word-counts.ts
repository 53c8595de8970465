// The words of a column of texts, and how many rows have each word and each pair of neighbours.
import { inStretches, type Work } from '../../data/work.js';
import { type Tokenizer, type Tokens, wordsOf } from '../cells/words.js';
import { ABSENT, TextMap, unitsOf } from '../text-map.js';

/** Words first seen after this many are not counted. A common one turns up long before. */
const MOST_WORDS = 2 ** 22;
/** A word that is longer than this is a code or a link. */
const LONGEST_WORD = 40;

/** What a character of ASCII is to `wordsOf`: one of a word, in lower case; a gap; or a sign with a rule of its own. */
const [GAP, SIGN] = [0, 1];
const LETTERS = Uint16Array.from({ length: 127 }, (_, unit) => {
  const character = String.fromCharCode(unit);
  return /\w/.test(character) ? character.toLowerCase().charCodeAt(0) : /[^\t-~]|[$+#]/.test(character) ? SIGN : GAP;
});

/** Gives words their ids. Most texts have only ASCII letters and gaps, and their words need no strings. */
class WordList {
  readonly known = new TextMap();
  ids = new Int32Array(16);
  size = 0;
  readonly #word = new Uint16Array(LONGEST_WORD);

  #push(length: number): void {
    const [word, known] = [this.#word, this.known];
    let id = -1;
    if (length <= LONGEST_WORD) {
      id = known.find(word, 0, length);
      if (id === ABSENT) id = known.keys.length < MOST_WORDS ? this.#admit(length) : -1;
    }
    if (this.size === this.ids.length) {
      const longer = new Int32Array(2 * this.size);
      longer.set(this.ids);
      this.ids = longer;
    }
    this.ids[this.size++] = id;
  }

  #admit(length: number): number {
    const id = this.known.keys.length;
    this.known.addMissed(String.fromCharCode(...this.#word.subarray(0, length)), id);
    return id;
  }

  add(text: string, tokenizer: Tokenizer): void {
    const word = this.#word;
    let length = 0;
    const before = this.size;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      const letter = unit < LETTERS.length ? LETTERS[unit] : SIGN;
      if (letter > SIGN) {
        if (length < LONGEST_WORD) word[length] = letter;
        length++;
      } else if (letter === SIGN) {
        this.size = before;
        this.#addWords(wordsOf(text, tokenizer));
        return;
      } else if (length > 0) {
        this.#push(length);
        length = 0;
      }
    }
    if (length > 0) this.#push(length);
  }

  #addWords(words: string[]): void {
    for (const word of words) {
      if (word.length <= LONGEST_WORD) unitsOf(word, this.#word);
      this.#push(word.length);
    }
  }
}

/** The list may have some words that no text has. */
export function* numberWords(texts: string[], tokenizer: Tokenizer): Work<{ words: string[]; tokens: Tokens }> {
  const [list, starts] = [new WordList(), new Int32Array(texts.length + 1)];
  const addFrom = (first: number) => {
    let k = first;
    for (let work = 0; k < texts.length && work < 2 ** 15; k++) {
      list.add(texts[k], tokenizer);
      starts[k + 1] = list.size;
      work += 8 + texts[k].length;
    }
    return k;
  };
  for (let k = 0; k < texts.length; k = addFrom(k)) yield;
  return { words: list.known.keys, tokens: { ids: list.ids, starts } };
}

const overTexts = ({ starts }: Tokens, visit: (from: number, to: number) => void) =>
  inStretches(starts.length - 1, 10 * (1 + starts[starts.length - 1] / starts.length), visit);

export function* countWords(tokens: Tokens, rowsOfText: Int32Array, words: number): Work<Int32Array> {
  const { ids, starts } = tokens;
  const [counts, lastText] = [new Int32Array(words), new Int32Array(words)];
  yield* overTexts(tokens, (from, to) => {
    for (let k = from; k < to; k++) {
      for (let at = starts[k]; at < starts[k + 1]; at++) {
        if (ids[at] < 0 || lastText[ids[at]] === k + 1) continue;
        lastText[ids[at]] = k + 1;
        counts[ids[at]] += rowsOfText[k];
      }
    }
  });
  return counts;
}

/**
 * The pairs that `fewest` rows have, and two at least: the ids of each one's words, and its rows. They are sorted by their
 * first words, after which an array over the second words counts them. A hash table would miss the cache at every pair.
 */
export function* countPairs(
  tokens: Tokens,
  rowsOfText: Int32Array,
  ofWord: Int32Array,
  fewest: number,
): Work<{ ids: number[]; rows: number[] }> {
  const { ids, starts } = tokens;
  const least = Math.max(fewest, 2);
  /** Each word's followers end at `ends[word]`, in the order of their texts. */
  const ends = new Int32Array(ofWord.length + 1);
  const place = (followers?: Int32Array) =>
    overTexts(tokens, (from, to) => {
      for (let k = from; k < to; k++) {
        for (let at = starts[k] + 1; at < starts[k + 1]; at++) {
          const first = ids[at - 1];
          if (first < 0 || ids[at] < 0 || ofWord[first] < least || ofWord[ids[at]] < least) continue;
          if (followers) {
            followers[2 * ends[first]] = ids[at];
            followers[2 * ends[first]++ + 1] = k;
          } else ends[first + 1]++;
        }
      }
    });
  yield* place();
  for (let word = 0; word < ofWord.length; word++) ends[word + 1] += ends[word];
  const followers = new Int32Array(2 * ends[ofWord.length]);
  yield* place(followers);

  const found = { ids: [] as number[], rows: [] as number[] };
  const [counts, lastText] = [new Int32Array(ofWord.length), new Int32Array(ofWord.length)];
  const countAfter = (first: number, from: number, to: number) => {
    for (let at = 2 * from; at < 2 * to; at += 2) {
      const second = followers[at];
      if (counts[second] === 0 || lastText[second] !== followers[at + 1])
        counts[second] += rowsOfText[followers[at + 1]];
      lastText[second] = followers[at + 1];
    }
    for (let at = 2 * from; at < 2 * to; at += 2) {
      if (counts[followers[at]] >= least) {
        found.ids.push(first, followers[at]);
        found.rows.push(counts[followers[at]]);
      }
      counts[followers[at]] = 0;
    }
  };
  for (let first = 0, from = 0; first < ofWord.length; from = ends[first++]) {
    countAfter(first, from, ends[first]);
    if (from >> 16 !== ends[first] >> 16) yield;
  }
  return found;
}
