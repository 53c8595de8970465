import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, onTestFinished } from 'vitest';
import { common } from '../../../scripts/bundle.mjs';
import { openPage, testWithBrowser } from '../../support/browser.js';
import { npyOf } from '../support.js';
import { csvOf, orders } from './support.js';

/** Runs in the page, and gives the objective of a fit on each file, opened as large and read whole. */
async function objectives({ fit, openData, readData }, files) {
  const results = [];
  for (const { bytes, labels, options } of files) {
    const file = new File([Uint8Array.from(bytes)], 'data');
    const reading = labels ? { labels: new Blob([labels]) } : {};
    const large = await openData(file, { ...reading, memory: '100kB' });
    const objectiveOn = async (data) => (await fit(data, { ...options, l2: 0.01, tol: 1e-10 })).report.objective;
    results.push({
      isLarge: Boolean(large.table?.parts ?? large.X.read),
      found: await objectiveOn(large),
      wanted: await objectiveOn(await readData(file, reading)),
    });
    await large.close();
  }
  return results;
}

testWithBrowser('a page fits a large File as it fits a small one', async () => {
  const contents = `import * as svrg from './index.ts'; export const run = (files) => (${objectives})(svrg, files);`;
  const stdin = { contents, resolveDir: fileURLToPath(new URL('../../../src', import.meta.url)) };
  const { outputFiles } = await build({ ...common, stdin, platform: 'browser', external: ['svrg:*'], write: false });
  const { page, close } = await openPage(outputFiles[0].text);
  onTestFinished(close);
  const values = new Float32Array(9000).map((_, at) => Math.sin(at));
  const labels = Array.from({ length: 3000 }, (_, row) => Math.sign(values[3 * row] + Math.cos(5 * row)));
  const libsvm = labels.map((label, row) => `${label} 1:${values[3 * row]} ${2 + (row % 5)}:0.1\n`).join('');
  const files = [
    { bytes: [...npyOf(values, '<f4', [3000, 3])], labels: labels.join('\n') },
    { bytes: [...Buffer.from(libsvm)] },
    { bytes: [...Buffer.from(csvOf(orders()))], options: { target: 'outcome' } },
  ];
  const results = await page.evaluate(`import('/module.js').then(({ run }) => run(${JSON.stringify(files)}))`);
  expect(results).toHaveLength(3);
  for (const { isLarge, found, wanted } of results) {
    expect(isLarge).toBe(true);
    expect(found).toBeCloseTo(wanted, 8);
  }
});
