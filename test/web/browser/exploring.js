// Curves, thresholds, and charts that answer.
import { expect } from 'vitest';
import { effects, fit, namedWeights, predict, train } from '../../../src/index.js';
import { testWithBrowser as test } from '../../support/browser.js';
import { expectSameResults } from '../run-code.js';
import {
  csvOf,
  expectSameOptimum,
  nearly,
  numbersIn,
  open,
  openLinear,
  percent,
  RESULT,
  read,
  rowsOf,
  table,
} from '../support.js';

test('a table gets curves and pairs by default, which are drawn, and a column can be made to only rise', async () => {
  const records = Array.from({ length: 600 }, (_, k) => {
    const [a, b, c] = [1.3, 2.9, 4.7].map((turn) => Number(Math.sin(k * turn).toFixed(3)));
    return { a, b, c, y: Number((Math.sin(3 * a) + 2 * b * c + b + c + Math.sin(k * k) / 10).toFixed(3)) };
  });
  const bench = await open();
  await bench.drop('waves.csv', csvOf(records));
  await bench.select('Shape of a', 'Only rises');
  await bench.press('Fit');
  const [model, reference] = [await bench.model(), await train(records, { target: 'y', increasing: 'a' })];
  expect(Number((await bench.tiles('figures'))['Held-out R²'])).toBeCloseTo(reference.train.heldOut.r2, 3);
  const found = effects(model, { top: 6 });
  const names = await bench.page.locator('figcaption > bdi').allTextContents();
  expect(names).toEqual(found.map(({ name }) => name));
  const along = predict(
    model,
    [-1, -0.7, -0.5, 0, 0.5, 0.7, 1].map((a) => ({ a, b: 0, c: 0 })),
  );
  expect(along).toEqual(along.toSorted((x, y) => x - y));

  const panel = (name) => `figure:nth-child(${1 + names.indexOf(name)})`;
  const [, at, value] = (await bench.readout(panel('a'), 'End')).match(/^a (\S+): (\S+) /).map(Number);
  const last = found[names.indexOf('a')].points.at(-1);
  expect([at, value]).toEqual([expect.closeTo(last.at[0], 2), expect.closeTo(last.value, 2)]);
  await bench.page.locator(`${panel('b × c')} .plot`).hover();
  expect(await bench.text(`${panel('b × c')} .readout`)).toMatch(/^b \S+, c \S+: [-+]/);
});

test('the threshold moves the held-out confusion matrix, and then the predictions', async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.press('Fit');
  const model = await bench.model();
  const matrix = async () => (await bench.rows('confusion')).map((row) => row.slice(1, 3).map(Number));
  expect(await matrix()).toEqual(model.cv.confusion);
  const [[ill, alarms], [missed, hits]] = model.cv.confusion;
  expect((await bench.tiles('at-threshold')).Recall).toBe(percent(hits / (missed + hits)));
  await bench.set({ threshold: 0.1 });
  const [first, second] = await matrix();
  expect([first[0] + first[1], second[0] + second[1]]).toEqual([ill + alarms, missed + hits]);
  expect([first[1] > alarms, second[1] > hits]).toEqual([true, true]);
  expect(await bench.readout('#calibration-chart', 'End')).toMatch(
    /^\d+ rows were given 99\.\d% on average, and 100\.0% came true$/,
  );

  await bench.tab('Predict');
  const data = await read(table());
  const labels = predict(model, data, { threshold: 0.1 });
  expect((await bench.rows('predicted-rows')).map((row) => row[1].replace('✗', ''))).toEqual(labels.slice(0, 10));
  const [[, wrong], [, right]] = await matrix();
  expect(wrong + right).toBe(labels.filter((label) => label === 'well').length);
});

test('a point on the curve or the path becomes the model, by keyboard or by mouse', async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.set({ points: 8 });
  await bench.press('Fit');
  const { values, means, selected } = (await bench.model()).cv;
  expect(await bench.readout('#cv-chart')).toContain('(this model)');
  const told = await bench.readout('#cv-chart', 'ArrowLeft', 'ArrowLeft');
  expect(Number(told.split(' ')[2])).toBeCloseTo(means[selected - 2], 3);
  await bench.page.keyboard.press('Enter');
  await bench.idle();
  expect(await bench.text('#cv-chart .readout')).toContain('(this model)');
  expect((await bench.chart('cv-chart')).join()).toContain('this model');
  const picked = await bench.model();
  expectSameOptimum(picked, await fit(await read(table()), { ...RESULT, l1: values[selected - 2] }));
  expect(picked.cv.heldOut.logLoss).toBeCloseTo(means[selected - 2], 3);

  await bench.page.locator('#path-chart .plot').click({ position: { x: 60, y: 150 } });
  await bench.idle();
  expect((await bench.model()).options.l1).toBe(values[0]);
  expect(await bench.page.locator('#doubt').isHidden()).toBe(true);
});

test("the path passes through the model's own weights, and a line leads to each name", async () => {
  // Twin columns can share their weight in many ways, and two methods find different ones.
  const records = Array.from({ length: 120 }, (_, k) => {
    const [a, side] = [Math.sin(1.3 * k), k % 2];
    return { a, twin: -a, side, y: a + 3 * side + Math.sin(k * k) / 2 };
  });
  const bench = await openLinear('twins.csv', csvOf(records));
  await bench.set({ standardize: false, points: 10, method: 'afg', folds: 2 });
  await bench.press('Fit');
  const weights = namedWeights(await bench.model()).toSorted((p, q) => q.weight - p.weight);
  await bench.readout('#path-chart', ...Array(3).fill('ArrowUp'));
  for (const { feature, weight } of weights) {
    const [, name, value] = (await bench.text('#path-chart .readout')).match(/^(.*): (\S+) at .*this model/);
    expect([name, Number(value)]).toEqual([feature, Number(weight.toPrecision(3))]);
    await bench.page.keyboard.press('ArrowDown');
  }

  const strays = await bench.page.$eval('#path-chart svg', (svg) => {
    const all = (selector) => [...svg.querySelectorAll(selector)];
    const at = (path, share) =>
      path.getPointAtLength(share * path.getTotalLength()).matrixTransform(path.getScreenCTM());
    return all('[aria-label=text] text').map((text) => {
      const [curve, leader] = ['line', 'vector'].map((mark) =>
        svg.querySelector(`[aria-label=${mark}] path[stroke="${text.getAttribute('fill')}"]`),
      );
      const { top, height } = text.getBoundingClientRect();
      return Math.max(Math.abs(at(leader, 0).y - at(curve, 1).y), Math.abs(at(leader, 0.5).y - top - height / 2));
    });
  });
  expect(strays).toHaveLength(3);
  expect(Math.max(...strays)).toBeLessThan(3);
});

test('a time to an event gives a Cox model, with survival for rows and for a record', async () => {
  const records = Array.from({ length: 200 }, (_, k) => {
    const dose = Number(Math.sin(1.3 * k).toFixed(2));
    return {
      dose,
      site: 'pq'[k % 2],
      days: Math.ceil((1 + ((37 * k) % 100)) * Math.exp(-dose)),
      died: Number(k % 5 > 0),
    };
  });
  const bench = await open();
  await bench.drop('trial.csv', csvOf(records));
  await bench.select('Use of days', 'Time to event');
  await bench.set({ strata: { label: 'site' }, ties: 'breslow' });
  await bench.press('Fit');
  expect(Number((await bench.tiles('figures'))['Held-out concordance'])).toBeGreaterThan(0.6);
  await bench.set({ model: 'linear', points: 5 });
  await bench.press('Fit');
  const model = await bench.model();
  const options = { target: 'died', loss: 'cox', time: 'days', strata: 'site', ties: 'breslow' };
  expectSameOptimum(model, await fit(records, { ...model.options, ...options }));

  await bench.tab('Predict');
  await bench.set({ times: '40' });
  const { text } = await bench.download('Download all');
  const survivalAt = (time, rows) => predict(model, rows, { type: 'survival', times: [time] });
  expect(numbersIn(text).map(([, chance]) => [chance])).toEqual(nearly(survivalAt(40, records)));
  await bench.page.locator('#record [aria-label=dose]').fill('-0.5');
  await bench.page.locator('#record [aria-label=site]').selectOption('q');
  await bench.idle();
  const [, chance, time] = (await bench.readout('#survival-chart', 'ArrowRight', 'ArrowRight')).match(
    /^(\S+) .* (\d+)$/,
  );
  expect(chance).toBe(percent(survivalAt(Number(time), { dose: -0.5, site: 'q' })[0][0]));
  for (const made of await expectSameResults(bench, { 'trial.csv': csvOf(records) }))
    expect(rowsOf(made['trial-survival.csv'])).toHaveLength(200);
});

test('ordered classes give an ordinal model', async () => {
  const levels = ['low', 'medium', 'high'];
  const records = Array.from({ length: 200 }, (_, k) => {
    const x = Number(Math.sin(1.3 * k).toFixed(2));
    return { x, rating: levels[Math.round(1 + 0.8 * x + 0.6 * Math.sin(k * k))] };
  });
  const bench = await open();
  await bench.drop('ratings.csv', csvOf(records));
  await bench.set({ loss: 'ordinal' });
  await bench.press('Fit');
  expect(await bench.alert()).toMatch(/needs ‘Classes, from the lowest’/);
  for (const model of ['linear', 'additive']) {
    await bench.set({ model, levels: levels.join(', ') });
    await bench.press('Fit');
    expect((await bench.rows('confusion')).map(([name]) => name)).toEqual(levels);
    expect(await bench.tiles('at-threshold')).toEqual({
      Answered: '100.0%',
      'Right, of those': (await bench.tiles('figures'))['Held-out accuracy'],
    });
  }
  const model = await bench.model();
  await bench.tab('Predict');
  await bench.page.locator('#record [aria-label=x]').fill('0.9');
  await bench.idle();
  const [[, , high]] = predict(model, { x: 0.9 }, { type: 'probability' });
  expect(await bench.page.locator('.chances li').first().textContent()).toBe(`high${percent(high)}`);
});
