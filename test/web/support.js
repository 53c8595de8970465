import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect } from 'vitest';
import { Random } from '../../src/data/random.js';
import { readData } from '../../src/index.js';
import { chromiumPath, launchBrowser } from '../support/browser.js';
import { newTab } from './driver.js';
import { startUi } from './hosts.js';

/** One browser, one page and one `svrg ui` serve all the tests. */
export const shared = {};

export function useWorkbench() {
  beforeAll(async () => {
    if (!chromiumPath) return;
    [shared.browser, shared.ui] = await Promise.all([launchBrowser(), startUi()]);
    shared.tab = await newTab(shared.browser, shared.ui.url);
  });
  afterAll(() => Promise.all([shared.browser?.close(), shared.ui?.stop()]));
}

/** The workbench, freshly loaded. */
export const open = (options) => shared.tab.load(options);

/** The same with a file, under the form for a linear model. */
export async function openLinear(name, content) {
  const bench = await open();
  await (content === undefined ? bench.press(name) : bench.drop(name, content));
  await bench.set({ model: 'linear' });
  return bench;
}

export const fixture = (name) => readFileSync(`test/fixtures/formats/${name}`);
export const csvLine = (cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',');

/** A table whose last column is a class that depends on the first two. */
export function table({
  rows = 300,
  seed = 1,
  names = ['dose', 'age', 'noise', 'result'],
  labels = ['ill', 'well'],
} = {}) {
  const random = new Random(seed);
  const lines = Array.from({ length: rows }, () => {
    const x = [0, 1, 2].map(() => Number(random.normal().toFixed(3)));
    return [...x, labels[Number(3 * x[0] - 1.5 * x[1] + random.normal() > 0)]];
  });
  return [names, ...lines].map(csvLine).join('\n');
}

export const csvOf = (records) => [Object.keys(records[0]), ...records.map(Object.values)].map(csvLine).join('\n');

/** Visits of 30 customers, with every kind of column. `bought` depends on the note and on the minutes. */
export function visits(rows = 240) {
  const random = new Random(3);
  return Array.from({ length: rows }, (_, row) => {
    const [minutes, likes] = [random.below(30), random.uniform() < 0.5];
    return {
      id: `v${1000 + row}`,
      customer: `c${row % 30}`,
      day: new Date(Date.UTC(2024, 0, 1 + row)).toISOString().slice(0, 10),
      shop: 1 + random.below(3),
      minutes: row % 40 === 7 ? -999 : minutes,
      note: `visit ${row} was ${likes ? 'very pleasant' : 'rather dull'}`,
      bought: minutes / 10 + 3 * Number(likes) + random.normal() > 3 ? 'yes' : 'no',
    };
  });
}

export const percent = (share) => `${(100 * share).toFixed(1)}%`;
export const read = (text, options) => readData(new Blob([text]), options);
export const RESULT = { target: 'result', standardize: true };

export function expectSameOptimum({ report }, reference) {
  expect(report.converged).toBe(true);
  expect(Math.abs(report.objective / reference.report.objective - 1)).toBeLessThan(2e-6);
}

/** The cells of a CSV file's rows, where no cell has a line break, and none but the copied ones a comma. */
export const rowsOf = (text) =>
  text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));

/** Chromium and Node may round an exponential differently. */
export const nearly = (rows) =>
  rows.map((cells) => cells.map((it) => (Number.isNaN(+it) ? it : expect.closeTo(+it, 12))));
export const numbersIn = (text) => rowsOf(text).map((cells) => cells.map((it) => (Number.isNaN(+it) ? it : +it)));
