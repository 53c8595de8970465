// The quick ways of encoding a table, against plain ones.
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { readRows } from '../../src/data/row-source.js';
import { takeRows } from '../../src/data/subset.js';
import { finish } from '../../src/data/work.js';
import { wordsOf } from '../../src/tables/cells/words.js';
import { dateEncoder } from '../../src/tables/encoders/date.js';
import { assemble } from '../../src/tables/encoding/blocks.js';
import { designOf } from '../../src/tables/encoding/design.js';
import { countPairs, countWords, numberWords } from '../../src/tables/encoding/word-counts.js';

const random = new Random(1);
const some = (length, make) => Array.from({ length }, make);

const ROWS = 300;
const values = Float64Array.from(some(2 * ROWS, () => [0, Number.NaN, random.normal()][random.below(3)]));
const numbers = { kind: 'values', width: 2, values, fill: [0, 5] };
const oneHot = (width) => ({
  kind: 'one-hot',
  width,
  places: Int32Array.from(some(ROWS, () => random.below(width + 1) - 1)),
});
const terms = {
  kind: 'terms',
  width: 3,
  idf: [2, 0, 1],
  codes: oneHot(2).places,
  frequencies: {
    indptr: Int32Array.of(0, 3, 4),
    indices: Int32Array.of(0, 1, 2, 1),
    values: Float32Array.of(1, 2, 3, 1),
  },
};

test.each([
  ['dense', [numbers, oneHot(2)]],
  ['sparse', [oneHot(9), terms, numbers]],
])('a %s matrix that is not kept gives the same rows', async (form, blocks) => {
  const [X, source] = [finish(assemble(blocks, ROWS)), finish(designOf(blocks, ROWS, 0))];
  expect('indptr' in X).toBe(form === 'sparse');
  expect(await readRows(source, 0, ROWS)).toEqual(X);
  expect(await readRows(source, 7, 9)).toEqual(takeRows(X, Int32Array.of(7, 8)));
  expect(source.take(Int32Array.of(3, 50, 299))).toEqual(takeRows(X, Int32Array.of(3, 50, 299)));
});

test.each([1, 2])('words and pairs are counted as tokenizer %i finds them', (tokenizer) => {
  const pieces = ['a', 'B', 'cd', '_', '7', ' ', ' ', ' ', ', ', '\t', '$', '++', '#', 'é', '\x7f', 'x'.repeat(39)];
  const texts = some(500, () => some(random.below(14), () => pieces[random.below(pieces.length)]).join(''));
  const rowsOfText = Int32Array.from(texts, () => 1 + random.below(2));
  const expected = {};
  for (const [k, text] of texts.entries()) {
    const own = wordsOf(text, tokenizer).map((word) => (word.length > 40 ? '' : word));
    const pairs = own.flatMap((word, at) => (word && own[at + 1] ? `${word} ${own[at + 1]}` : []));
    for (const term of new Set([...own.filter(Boolean), ...pairs]))
      expected[`=${term}`] = (expected[`=${term}`] ?? 0) + rowsOfText[k];
  }

  const { words, tokens } = finish(numberWords(texts, tokenizer));
  const ofWord = finish(countWords(tokens, rowsOfText, words.length));
  const { ids, rows } = finish(countPairs(tokens, rowsOfText, ofWord, 1));
  const found = [
    ...words.map((word, id) => [`=${word}`, ofWord[id]]).filter(([, count]) => count > 0),
    ...rows.map((count, k) => [`=${words[ids[2 * k]]} ${words[ids[2 * k + 1]]}`, count]),
  ];
  const wanted = Object.entries(expected).filter(([term, count]) => count > 1 || !term.includes(' '));
  expect(Object.fromEntries(found)).toEqual(Object.fromEntries(wanted));
});

test('weekdays, months and hours are those of a Date, on both sides of each month’s start', () => {
  const times = Float64Array.from(some(2 * 12 * 1300, (_, k) => Date.UTC(1000, k >> 1) - (k % 2)));
  const [weekdays, months, hours] = [7, 12, 24].map((length) => some(length, (_, k) => k));
  const blocks = finish(dateEncoder.blocks({ origin: null, weekdays, months, hours }, { values: times }));
  for (const [k, part] of ['getUTCDay', 'getUTCMonth', 'getUTCHours'].entries())
    expect(blocks[k].places.join()).toBe(times.map((time) => new Date(time)[part]()).join());
});
