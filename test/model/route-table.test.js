import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cv, fit, path } from '../../src/index.js';
import { ROUTES } from '../../src/solvers/routes.js';
import { planted } from '../solvers/auto/support.js';
import { sample, toCsr } from './support.js';

test('the manual lists the methods of the table, in its order', () => {
  const page = readFileSync(new URL('../../docs/solver.md', import.meta.url), 'utf8');
  const section = page.split(/^## /m).find((text) => text.startsWith('Routes'));
  const listed = Array.from(section.matchAll(/^\| (\w+) +\| `([\w-]+)`/gm), ([, part, name]) => [part, name]);
  expect(listed).toEqual(Object.entries(ROUTES).flatMap(([part, methods]) => methods.map(({ name }) => [part, name])));
});

const narrow = sample({ rows: 300 });
const texts = planted({ rows: 400, cols: 900, density: 0.03 });
const wide = planted({ rows: 30, cols: 600 });
const tall = planted({ rows: 700, cols: 510 });
const sparse = { X: toCsr(texts.X), y: texts.binary };
const few = { points: 12, minRatio: 0.05 };

/** The task, its data and options, and the methods that the route starts with. */
const JOBS = {
  'a lasso path': [path, { X: narrow.X, y: narrow.values }, few, ['gram', 'pathwise']],
  'an elastic-net path': [path, { X: narrow.X, y: narrow.signs }, { ...few, l1Ratio: 0.5 }, ['pathwise']],
  'a path of three classes': [path, { X: narrow.X, y: narrow.names }, { ...few, loss: 'logistic' }, ['pathwise']],
  'a ridge path': [path, { X: narrow.X, y: narrow.signs }, { ...few, over: 'l2' }, ['continuation', 'proximal-newton']],
  'lasso folds': [cv, { X: narrow.X, y: narrow.values }, few, ['gram', 'pathwise']],
  'standardized folds': [cv, { X: narrow.X, y: narrow.signs }, { ...few, standardize: true }, ['pathwise']],
  'three classes under l1': [
    fit,
    { X: narrow.X, y: narrow.names },
    { loss: 'logistic', l1: 0.01 },
    ['output-by-output'],
  ],
  'texts under l2': [fit, sparse, { l2: 0.01 }, ['dual-ascent']],
  'texts under the squared hinge': [fit, sparse, { loss: 'squared-hinge', l2: 0.01 }, ['dual-ascent']],
  'texts under the hinge': [fit, sparse, { loss: 'hinge', l2: 0.01 }, ['dual-ascent']],
  'wide data': [fit, { X: wide.X, y: wide.binary }, { l2: 0.01 }, ['row-space']],
  'tall data': [fit, { X: tall.X, y: tall.binary }, { l2: 0.01 }, ['newton-cg']],
  'a median': [fit, { X: narrow.X, y: narrow.values }, { loss: 'quantile', l1: 0.01 }, ['multipliers']],
  "the paper's method": [fit, { X: narrow.X, y: narrow.signs }, { method: 'vrpsg', l1: 0.01 }, ['vrpsg']],
};

const routeOf = (result) => [...new Set((result.models ?? [result]).flatMap(({ report }) => report.route))];

describe.each(Object.keys(JOBS))('the route of %s', (name) => {
  const [task, data, options, start] = JOBS[name];
  const [rows, cols] = [data.y.length, data.X.cols ?? data.X[0].length];
  const filled = (length, value) => new Array(length).fill(value);
  const hasL2 = options.l2 || options.over === 'l2' || options.l1Ratio;
  const hasL1 = !options.l2 && options.over !== 'l2';
  const harmless = [
    [{ offsets: filled(rows, 0) }, {}],
    [{ weights: filled(rows, 1) }, {}],
    [{}, { lower: -1e6 }],
    [{}, { upper: filled(cols, 1e6).with(0, null) }],
    [{}, { trace: true }],
    hasL1 && [{}, { penaltyFactors: filled(cols, 1) }],
    hasL2 && [{}, { l2Factors: filled(cols, 1) }],
  ].filter(Boolean);

  test(`starts with ${start.join(', ')}, and harmless options keep it`, async () => {
    const route = routeOf(await task(data, options));
    expect(route.slice(0, start.length)).toEqual(start);
    for (const [fields, more] of harmless) {
      const found = routeOf(await task({ ...data, ...fields }, { ...options, ...more }));
      expect(found, Object.keys({ ...fields, ...more })[0]).toEqual(route);
    }
  });
});

test.each([
  ['a Gram matrix', narrow.values],
  ['pathwise descent', narrow.signs],
])('a path by %s has a trace for each model, which ends at its result', async (_, y) => {
  const { models } = await path({ X: narrow.X, y }, { ...few, trace: true });
  for (const { report } of models) {
    const { objective, gap, passes } = report.trace.at(-1);
    expect(objective).toBe(report.objective);
    expect(gap).toBeCloseTo(report.gap, 12);
    expect(passes).toBeCloseTo(report.passes, 1);
    for (const at of report.trace) expect(at.objective - at.gap).toBeLessThanOrEqual(report.objective);
  }
  expect(models.some(({ report }) => report.trace.length > 1)).toBe(true);
});
