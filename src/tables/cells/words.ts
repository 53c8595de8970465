import type { Work } from '../../data/work.js';

/** A run of letters and digits, or one currency sign or emoji. */
const WORD = /[\p{L}\p{N}\p{M}_]+|[\p{Sc}\p{Extended_Pictographic}]/gu;
const ASCII_WORD = /\w+|\$/g;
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

/** In lower case. */
export function wordsOf(text: string): string[] {
  if (!/[^\t-~]/.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? [];
  const runs = text.normalize('NFKC').toLowerCase().match(WORD) ?? [];
  return UNSPACED.test(text) ? runs.flatMap(segments) : runs;
}

/** The words of text k, as numbers, are `ids[starts[k]]` up to `ids[starts[k + 1]]`. */
export interface Tokens {
  ids: Int32Array;
  starts: Int32Array;
}

export function* tokenize(texts: string[], idOf: (word: string) => number): Work<Tokens> {
  const starts = new Int32Array(texts.length + 1);
  let ids = new Int32Array(16);
  for (let k = 0, size = 0, paused = 0; k < texts.length; k++) {
    const words = wordsOf(texts[k]);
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
