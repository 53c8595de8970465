import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { confusionLines } from '../../src/cli/confusion.js';
import { modelSummary } from '../../src/cli/summary.js';
import { evaluate, fit } from '../../src/index.js';
import { csvOf, read, sample, shopRows, sum } from '../model/support.js';
import { scratch, svrg } from './support.js';

const shop = csvOf(shopRows());

function runner(files) {
  const at = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(at(name), text);
  return (line) => svrg(line, { cwd: at('.') });
}
const numbersAfter = (name, text) => new RegExp(`^  ${name} +(.*)`, 'm').exec(text)[1].split(/ +/).map(Number);

test('fit measures the model on its training rows beside the most common class, and says that it is not saved', async () => {
  const { stdout } = await runner({ 'shop.csv': shop })('fit shop.csv --target sold --l2 0.01');
  const data = await read(shop);
  const { accuracy, f1, confusion } = evaluate(await fit(data, { target: 'sold', l2: 0.01 }), data);
  const majority = Math.max(...confusion.map(sum)) / 120;
  expect(numbersAfter('accuracy', stdout)).toEqual([accuracy, majority].map((it) => expect.closeTo(it, 3)));
  expect(numbersAfter('F1', stdout)[0]).toBeCloseTo(f1, 3);
  expect(numbersAfter('yes', stdout)).toEqual(confusion[1]);
  expect(stdout).toMatch(
    /Quality on the training rows[\s\S]*The model was not saved. To keep it, add -o model.json\n$/,
  );
});

test('cv puts held-out rows first, predict uses the training mean, and each says what it saved', async () => {
  const rows = (shift) => csvOf([['x', 'y'], ...Array.from({ length: 40 }, (_, i) => [i, shift + (i % 2) + i])]);
  const run = runner({ 'train.csv': rows(0), 'new.csv': rows(100) });
  const { stdout } = await run('cv train.csv --target y -o m.json');
  expect(stdout).toMatch(/held out +training +trivial model[\s\S]*the mean, 20\.[\s\S]*Saved the model to m.json\n$/);
  const predicted = await run('predict m.json new.csv -o p.csv');
  expect(numbersAfter('RMSE', predicted.stdout)[1]).toBeCloseTo(Math.hypot(100, numbersAfter('RMSE', stdout)[2]), 1);
  expect(predicted.stdout).toMatch(/Saved the predictions to p.csv\n$/);
});

test('path measures each point, and its first is the trivial model', async () => {
  const { stdout } = await runner({ 'shop.csv': shop })('path shop.csv --target size --points 3 --standardize');
  const [, first] = /relative gap\n +\S+ +0 +(\S+)/.exec(stdout);
  expect(stdout).toContain(`Its RMSE is ${first}.`);
  expect(stdout).toMatch(/The path was not saved/);
});

test('large data is measured on a sample, in the features that the file has', async () => {
  const lines = Array.from({ length: 60_000 }, (_, i) => `${i % 2} ${i % 2 ? 7 : 900_000}:1\n`);
  const { stdout } = await runner({ 'a.svm': lines.join('') })('fit a.svm --l2 0.01');
  expect(stdout).toMatch(/Quality on a sample of 50,000 training rows[\s\S]*accuracy +1\.0000 +0\.(49|50)/);
});

describe('a report', async () => {
  const { X, signs } = sample();
  const model = await fit({ X, y: signs }, { l2: 1 });

  test.each([
    [{ gap: 6.42e-7, objective: 2 }, /3\.3e-7: the objective is proved to be within 0\.000033% of its minimum/],
    [{ gap: 0.5, objective: -2, converged: false }, /within 25% of/],
    [{ gap: 0, objective: 0 }, /at its minimum/],
    [{ gap: 1e-20, objective: 1e-20 }, /near 0, and proved to be within 1e-20 of/],
    [{ gap: null }, /none is proved, but .* less than 0\.0001%/],
    [{ streamed: { passes: 7, bytes: 3.5e10 } }, /streamed, with 7 reads of the data \(35 GB\)/],
  ])('of %j is put in words', (fields, words) => {
    expect(modelSummary({ ...model, report: { ...model.report, ...fields } }, 90, []).join('\n')).toMatch(words);
  });
});

test.each([
  [3, /^Confusion matrix\n +true \\ predicted +a rather long label 0 /],
  [12, /^Confusion matrix\n +true \\ predicted +1 +2 [\s\S]*12 a rather long label 11/],
  [200, /^Most common mistakes\n.*\n +a rather long label 1 +a rather long label 2 +40 +of 45\n$/],
])('the confusion of %i classes fits a terminal', (length, layout) => {
  const matrix = Array.from({ length }, (_, i) => Array.from({ length }, (_, j) => (i === j ? 5 : 0)));
  matrix[1][2] = 40;
  const lines = confusionLines(
    matrix,
    matrix.map((_, c) => `a rather long label ${c}`),
  );
  expect(`${lines.join('\n')}\n`).toMatch(layout);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(100);
});

test('under balanced classes, the training rows and the trivial model are measured balanced too', async () => {
  const { stdout } = await runner({ 'shop.csv': shop })('fit shop.csv --target sold --l2 0.01 --class-weight balanced');
  expect(stdout).toMatch(/the training rows, with the classes balanced/);
  expect(numbersAfter('accuracy', stdout)[1]).toBe(0.5);
});
