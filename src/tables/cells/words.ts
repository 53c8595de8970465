import type { Work } from '../../data/work.js';

/** A run of letters and digits, or one currency sign or emoji. */
const WORD = /[\p{L}\p{N}\p{M}_]+|[\p{Sc}\p{Extended_Pictographic}]/gu;
const ASCII_WORD = /\w+|\$/g;
/** Tokenizer 2 also has keycaps, flags, joined emoji, other symbols, and the likes of C++ and C#. */
const WORD_2 =
  /[#*\d]\u20e3|[\p{L}\p{N}\p{M}_]+(?:(?<=[a-z])(?:\+\+|#)(?![\w+#]))?|\p{RI}{2}|[\p{Sc}\p{So}\p{ExtPict}](?:[\u{e0020}-\u{e007f}]|\u200d\p{ExtPict})*/gu;
const ASCII_WORD_2 = /\w+(?:(?<=[a-z])(?:\+\+|#)(?![\w+#]))?|\$/g;
/**
 * What a writer may add or leave out: the vowel marks of Arabic, Hebrew and Syriac, the tatweel, a stress on a Cyrillic
 * vowel, the dot of İ, skin tones, and invisible characters but those that part words or make up an emoji. The marks
 * of Hindi or Thai are part of the spelling, and stay.
 */
const OPTIONAL =
  /(?=\p{M})[\u0591-\u074a\u08d3-\u08ff]|\u0640|(?<=\p{sc=Cyrl})[\u0300\u0301]|(?<=i)\u0307|\p{EMod}|(?![\u200b\u{e0020}-\u{e007f}]|(?<!\p{L})\u200d\p{ExtPict})\p{DI}/gu;
/** The forms of alef, yeh and kaf that are typed for each other. */
const SAME_LETTERS: Record<string, string> = { آ: 'ا', أ: 'ا', إ: 'ا', ٱ: 'ا', ى: 'ي', ی: 'ي', ک: 'ك' };
/** Scripts that put no spaces between words. */
export const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}]/u;

let segmenter: Intl.Segmenter | undefined;

function segments(run: string): string[] {
  if (!UNSPACED.test(run)) return [run];
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
  // Node 20 takes time in the square of a run's length.
  const pieces = run.match(/.{1,1000}/gu) ?? [];
  return pieces.flatMap((piece) => Array.from(segmenter?.segment(piece) ?? [], ({ segment }) => segment));
}

const isAscii = (text: string) => !/[^\t-~]/.test(text);

/** A model records its tokenizer, and what each gives must never change. */
export type Tokenizer = 1 | 2;

/** The oldest that does justice to some texts. */
export const tokenizerFor = (texts: string[]): Tokenizer =>
  texts.some((text) => /[^\t-~]|[a-z](\+\+|#)(?![\w+#])/i.test(text)) ? 2 : 1;

/** In lower case, and without what a writer may add or leave out. */
export function folded(text: string, tokenizer: Tokenizer = 2): string {
  const lower = text.normalize('NFKC').toLowerCase();
  return tokenizer > 1 ? lower.replace(OPTIONAL, '').replace(/[آأإٱىیک]/g, (it) => SAME_LETTERS[it]) : lower;
}

/** In lower case. */
export function wordsOf(text: string, tokenizer: Tokenizer = 2): string[] {
  if (isAscii(text)) return text.toLowerCase().match(tokenizer > 1 ? ASCII_WORD_2 : ASCII_WORD) ?? [];
  const runs = folded(text, tokenizer).match(tokenizer > 1 ? WORD_2 : WORD) ?? [];
  return UNSPACED.test(text) ? runs.flatMap(segments) : runs;
}

/** The words of text k, as numbers, are `ids[starts[k]]` up to `ids[starts[k + 1]]`. */
export interface Tokens {
  ids: Int32Array;
  starts: Int32Array;
}

export function* tokenize(texts: string[], tokenizer: Tokenizer, idOf: (word: string) => number): Work<Tokens> {
  const starts = new Int32Array(texts.length + 1);
  let ids = new Int32Array(16);
  for (let k = 0, size = 0, paused = 0; k < texts.length; k++) {
    const words = wordsOf(texts[k], tokenizer);
    if (size + words.length > ids.length) {
      const longer = new Int32Array(2 * (size + words.length));
      longer.set(ids);
      ids = longer;
    }
    for (const word of words) ids[size++] = idOf(word);
    starts[k + 1] = size;
    if (size + k - paused < 2 ** 12) continue;
    paused = size + k;
    yield;
  }
  return { ids, starts };
}
