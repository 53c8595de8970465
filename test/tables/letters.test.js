// Letter n-grams: their values beside a plain count of substrings, their vocabulary, and their life in a model file.
import { expect, test } from 'vitest';
import { finish } from '../../src/data/work.js';
import { fit, parseModel, predict } from '../../src/index.js';
import { versionOf } from '../../src/model/version.js';
import { learnLetters, lettersEncoder } from '../../src/tables/encoders/letters.js';
import { applyEncoding } from '../../src/tables/encoding/apply.js';
import { featureNames, isEncoding, withTerms } from '../../src/tables/encoding/encoding.js';
import { Levels } from '../../src/tables/levels.js';
import { rowsOf } from '../io/support.js';

function columnOf(texts) {
  const levels = new Levels();
  return { kind: 'text', name: 'a', codes: Int32Array.from(texts, (it) => levels.codeOf(it)), levels: levels.texts };
}

const thrice = (...texts) => [...texts, ...texts, ...texts];
const learn = (texts, weights) => finish(learnLetters(columnOf(texts), weights));
const encodingOf = (term) => withTerms({ header: true, columns: [{ name: 'a', role: 'ignored' }] }, [term]);
const matrixOf = (term, texts) =>
  finish(applyEncoding(encodingOf(term), { header: true, rows: texts.length, columns: [columnOf(texts)] })).X;

/** Seeded texts of `length` letters each. */
function randomTexts(count, length, letters) {
  let state = 1;
  const letter = () => {
    state = (state * 48271) % 2147483647;
    return letters[state % letters.length];
  };
  return Array.from({ length: count }, () => Array.from({ length }, letter).join(''));
}

const substringsOf = (text) =>
  text
    .split(' ')
    .filter(Boolean)
    .map((word) => [...` ${word} `])
    .flatMap((word) => [1, 2, 3].flatMap((n) => word.slice(n - 1).map((_, at) => word.slice(at, at + n).join(''))))
    .filter((gram) => gram !== ' ');

test.each(['abcde  ', '很好吃不𠮷', 'جميلة ', '😀😡👍!) '])(
  'the features of texts in "%s" are as documented',
  (letters) => {
    const all = randomTexts(50, 12, [...letters]);
    const texts = [...all.slice(0, 40), all[0], ''];
    const { term, cells } = learn(texts);
    const held = texts.map(substringsOf);
    const rowsWith = (gram) => held.filter((grams) => grams.includes(gram)).length;
    expect(term.grams).toEqual([...new Set(held.flat())].filter((gram) => rowsWith(gram) >= 3).sort());
    expect(finish(lettersEncoder.read(term, [columnOf(texts)]))).toEqual(cells);
    const scales = term.grams.map((gram) => Math.sqrt(1 + Math.log((1 + texts.length) / (1 + rowsWith(gram)))));
    for (const [i, row] of rowsOf(matrixOf(term, all)).entries()) {
      const counts = term.grams.map((gram) => substringsOf(all[i]).filter((it) => it === gram).length);
      const values = counts.map((count, j) => count && (1 + Math.log(count)) * scales[j]);
      expect(Math.hypot(...values.map((value, j) => value / Math.hypot(...values) - row[j]))).toBeLessThan(1e-3);
    }
  },
);

test('a name shows where in a word its gram stands', () => {
  const names = ['o…', 'ok…', '…k…', '…k', '…o…', '…ok…', '…ok'].map((gram) => `letters(a):${gram}`);
  expect(featureNames(encodingOf(learn(thrice('OK')).term))).toEqual(names);
});

test.each([
  ['card!', 'CARD !', 'ｃａｒｄ！', ' card\n!'],
  ['جميل', 'جَمِيل', 'جمـــيل'],
  ['👍', '👍🏽'],
])('%s has the same features, however it is written', (...forms) => {
  const rows = rowsOf(matrixOf(learn(thrice(forms[0])).term, forms));
  expect(Math.hypot(...rows[0])).toBeCloseTo(1);
  expect(rows).toEqual(forms.map(() => rows[0]));
});

test('a blank, or a text with no known letter, has no features', () => {
  expect([...matrixOf(learn(thrice('card')).term, ['', '  ', 'xyz 好']).indptr]).toEqual([0, 0, 0, 0]);
  const { term } = learn(['one', 'two']);
  expect([term.grams, matrixOf(term, ['one']).cols]).toEqual([[], 0]);
});

test('rows that are held out, or weigh nothing, leave no trace in the features', () => {
  const texts = [...thrice('lost card', 'new card'), ...thrice('quiz cart')];
  const nonzeros = (term) => rowsOf(matrixOf(term, texts)).map((row) => row.filter(Boolean));
  const alone = nonzeros(learn(texts.slice(0, 6)).term);
  expect(nonzeros(finish(learn(texts).relearn(Int32Array.of(0, 1, 2, 3, 4, 5))))).toEqual(alone);
  expect(nonzeros(learn(texts, new Float64Array(9).fill(1, 0, 6)).term)).toEqual(alone);
});

test('the vocabulary is bounded and keeps the commonest grams, and one long text does not hold up the pacer', () => {
  const han = Array.from({ length: 3000 }, (_, k) => String.fromCodePoint(0x4e00 + k));
  const work = learnLetters(columnOf([...thrice(...randomTexts(1, 100_000, han)), ...thrice('ok', 'ok')]));
  let [step, pauses] = [work.next(), 0];
  for (; !step.done; step = work.next()) pauses++;
  expect(step.value.term.grams).toEqual(learn(thrice('ok')).term.grams);
  expect(pauses).toBeGreaterThan(20);
});

test('a saved model knows words that it never saw by their letters', async () => {
  const texts = thrice('my transfer failed', 'transfer is late', 'my card broke', 'card is lost');
  const y = texts.map((text) => (text.includes('card') ? 'card' : 'transfer'));
  const { term } = learn(texts);
  const model = { ...(await fit({ X: matrixOf(term, texts), y }, { l2: 0.01 })), encoding: encodingOf(term) };
  const saved = parseModel(JSON.stringify({ ...model, version: versionOf(model) }));
  expect([saved.version, saved.encoding]).toEqual([3, model.encoding]);
  const rows = ['trasnfer', 'cards', 'transferring', 'carrd'].map((a) => ({ a }));
  expect(predict(saved, rows)).toEqual(['transfer', 'card', 'transfer', 'card']);
});

test.each([{ grams: [1] }, { scales: [1] }, { scales: undefined }, { columns: ['a', 'a'] }, { columns: ['b'] }])(
  'a term is damaged by %j',
  (damage) => {
    const { term } = learn(thrice('card'));
    expect([term, { ...term, ...damage }].map((it) => isEncoding(encodingOf(it)))).toEqual([true, false]);
  },
);
