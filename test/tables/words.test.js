import { expect, test } from 'vitest';
import { evaluate, fit, predict } from '../../src/index.js';
import { wordsOf } from '../../src/tables/cells/words.js';

test.each([
  ['جميل', 'جَمِيل', 'جمـــيل', 'جَمِيلٌ', '\u200fجميل', 'ﺟﻤﻴﻞ'],
  ['احمد', 'أحمد', 'أَحْمَد'],
  ['ميكنم', 'می\u200cکنم'],
  ['שלום', 'שָׁלוֹם'],
  ['замок', 'за́мок'],
  ['iyi', 'İyi', 'İYİ'],
  ['hyphen', 'hy\u00adphen', 'hy\u2060phen'],
  ['❤', '❤️'],
  ['👍', '👍🏽'],
  ['👩‍💻', '👩🏿‍💻'],
  ['1⃣', '1️⃣'],
])('%s is one word, however it is written', (...forms) => {
  expect(forms.map((form) => wordsOf(form))).toEqual(forms.map(() => [forms[0]]));
});

test.each([
  ['काम', 'कम', 'किम'],
  ['ข้าว', 'ขาว', 'ข่าว'],
  ['мой', 'мои', 'côte', 'cote'],
  ['c', 'c++', 'c#', 'é'],
  ['🇩🇪', '🇩🇰', '🏴󠁧󠁢󠁳󠁣󠁴󠁿', '🏴󠁧󠁢󠁷󠁬󠁳󠁿', '🏴', '🏳‍🌈', '✓', '☆'],
])('%s and its neighbours stay apart', (...words) => {
  expect(wordsOf(words.join(' '))).toEqual(words);
});

test('words and emoji need no spaces between them', () => {
  expect(wordsOf('❤️love🇩🇪🇯🇵2️⃣3️⃣ a\u200bb')).toEqual(['❤', 'love', '🇩🇪', '🇯🇵', '2⃣', '3⃣', 'a', 'b']);
  expect(wordsOf('a+b x++y issue#3 C#, F#')).toEqual(['a', 'b', 'x', 'y', 'issue', '3', 'c#', 'f#']);
});

test.each([
  ['👍', '👎'],
  ['🇩🇪', '🇯🇵'],
])('runs of emoji are free text, in which %s tells from %s', async (good, bad) => {
  const others = [...'🍕🌙📦🚗🎵🏠📱'];
  const record = (i) => ({
    a: `${others[i % 7]}${i % 2 ? good : bad}${others[Math.floor(i / 7) % 7]}${others[i % 5]}`,
    y: i % 2,
  });
  const records = Array.from({ length: 120 }, (_, i) => record(i));
  const model = await fit(records.slice(0, 80), { target: 'y', l2: 0.01 });
  expect([model.encoding.columns[0].role, evaluate(model, records.slice(80)).accuracy]).toEqual(['text', 1]);
});

test('a model that was trained on bare Arabic knows a word with its marks', async () => {
  const model = await fit({ X: ['الفندق جميل', 'الفندق قذر'], y: [1, 0] }, { l2: 0.01 });
  const [bare, ...others] = predict(model, ['جميل', 'جَمِيل', 'جمـــيل'], { type: 'score' });
  expect([bare > 1, others]).toEqual([true, [bare, bare]]);
});

test('a row of weight 2 gives a text the terms and the idf of two copies, in any unit', async () => {
  const texts = ['the cat sat on the mat', 'a dog sat down', 'the dog and the cat', 'no one came', 'a cat came home'];
  const termOf = async (rows, weights) => {
    const records = rows.map((row) => ({ note: texts[row], y: row }));
    const { encoding } = await fit({ X: records, weights }, { target: 'y', text: 'note', loss: 'squared', l2: 1 });
    return encoding.columns[0];
  };
  const copied = await termOf([0, 0, 1, 1, 1, 2, 2, 4, 4]);
  expect(copied.terms).toContain('dog sat');
  for (const unit of [1, 0.1, 300])
    expect(
      await termOf(
        [0, 1, 2, 3, 4],
        [2, 3, 2, 0, 2].map((weight) => unit * weight),
      ),
    ).toEqual(copied);
  expect(await termOf([0, 1, 2, 3, 4], [1, Math.PI, 2, 0, 1])).toEqual(await termOf([0, 1, 2, 4]));
});
