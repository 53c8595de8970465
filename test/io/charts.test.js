import { expect, test } from 'vitest';
import { cv, fit, path } from '../../src/index.js';
import { chartSvg } from '../../src/io/chart-svg.js';
import { chartOf } from '../../src/io/charts.js';
import { expectRefusal, sample } from '../model/support.js';

const { X, values, names } = sample();
const data = { X, y: values, featureNames: ['<b>&', 'b', 'c', 'd', 'e', 'f'] };

test.each([
  ['duality gap', () => fit(data, { l1Ball: 2, method: 'vrpsg' })],
  ['objective above the last', () => fit(data, { prox: (w) => w.map((it) => Math.max(it, 0)), trace: true })],
  ['optimal from the start', () => fit({ X, y: values.map(() => 1) }, { l1: 1, trace: true })],
  ['&lt;b&gt;&amp;', () => path(data, { points: 5 })],
  ['→ high', () => path({ X, y: names }, { l1Ball: 3, points: 5 })],
  ['l1 penalty', () => path(data, { values: [1e3] })],
  ['one standard error', () => cv(data, { values: [1, 0.1, 0] })],
])('a chart that says "%s" has only finite coordinates', async (words, make) => {
  const svg = chartSvg(await make());
  expect(svg).toMatch(/^<svg [^>]*xmlns="http:\/\/www.w3.org\/2000\/svg"/);
  expect(svg).toContain(words);
  expect(svg).not.toMatch(/NaN|Infinity|undefined/);
});

test('a model without a trace has no convergence to draw', () =>
  expectRefusal(async () => chartOf(await fit(data, { l1: 1 })), 'usage', /fit it with `trace`/));

test('a name that is cut short stays text, in its label and in its tooltip', async () => {
  const name = `</title></text><script>alert(1)</script>${'&\0\uffff'.repeat(30)}<b>`;
  const svg = chartSvg(await path({ ...data, featureNames: data.featureNames.map(() => name) }, { points: 5 }));
  expect(svg).toContain('&lt;script&gt;');
  expect(svg).not.toMatch(/<script|<b>|&(?!\w+;|#)|[\0\uffff]/);
});
