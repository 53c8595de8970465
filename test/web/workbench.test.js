// End to end in Chromium. It is one file so that the tests share one browser.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, evaluate, fit, parseModel, predictCsv, readData } from '../../src/index.js';
import { policies } from '../model/support.js';
import { chromiumPath, launchBrowser, testWithBrowser as test } from '../support/browser.js';
import { openWorkbench } from './driver.js';
import { startStaticHost, startUi } from './hosts.js';

let browser;
let ui;
let plain;

beforeAll(async () => {
  if (chromiumPath) [browser, ui, plain] = await Promise.all([launchBrowser(), startUi(), startStaticHost()]);
});
afterAll(() => Promise.all([browser?.close(), ui?.stop(), plain?.stop()]));

const open = (options) => openWorkbench(browser, ui.url, options);
const fixture = (name) => readFileSync(`test/fixtures/formats/${name}`);
const csvLine = (cells) => cells.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',');

/** A table whose last column is a class that depends on the first two. */
function table({ rows = 300, seed = 1, names = ['dose', 'age', 'noise', 'result'], labels = ['ill', 'well'] } = {}) {
  const random = new Random(seed);
  const lines = Array.from({ length: rows }, () => {
    const x = [0, 1, 2].map(() => Number(random.normal().toFixed(3)));
    return [...x, labels[Number(3 * x[0] - 1.5 * x[1] + random.normal() > 0)]];
  });
  return [names, ...lines].map(csvLine).join('\n');
}

const read = (text) => readData(new Blob([text]));
const RESULT = { target: 'result', standardize: true };

function expectSameOptimum({ report }, reference) {
  expect(report.converged).toBe(true);
  expect(Math.abs(report.objective / reference.report.objective - 1)).toBeLessThan(2e-6);
}

describe('fitting', () => {
  test('the first click finds the planted weights, with every chart and held-out metrics', async () => {
    const bench = await open();
    await bench.press('Planted weights');
    expect(await bench.tiles('shape')).toMatchObject({ Rows: '5,000', Features: '10,000', Entries: '100,000' });
    await bench.press('Fit');
    expect(await bench.text('#verdict')).toBe('Converged');
    const largest = (await bench.rows('weights')).slice(0, 20).map(([name]) => name);
    expect(largest.filter((name) => name.startsWith('planted'))).toHaveLength(20);
    expect(Number.parseFloat((await bench.tiles('figures')).Accuracy)).toBeGreaterThan(75);
    expect(await bench.chart('gap-chart')).toEqual(expect.arrayContaining(['duality gap', '1e-2', '1e-3']));
    expect(await bench.chart('path-chart')).toContain(largest[0]);
    expect(await bench.chart('cv-chart')).toContain('held-out log loss, ± one standard error');
  });

  for (const isolated of [true, false]) {
    test(`both backends give the library's result, ${isolated ? 'isolated' : 'from a static host'}`, async () => {
      const bench = await openWorkbench(browser, (isolated ? ui : plain).url);
      expect(await bench.page.evaluate(() => crossOriginIsolated)).toBe(isolated);
      expect(await bench.text('#threads')).toMatch(isolated ? /^CPU: \d+ threads?$/ : /1 thread \(page not isolated/);
      await bench.drop('trial.csv', table());
      const reference = await fit(await read(table()), { ...RESULT, l1Ball: 2 });
      for (const backend of ['cpu', 'webgpu']) {
        await bench.set({ term: 'l1Ball', strength: 2, folds: 0, backend });
        await bench.press('Fit');
        const model = await bench.model();
        expect(model.report.backend).toBe(backend);
        expectSameOptimum(model, reference);
      }
    });
  }

  test('the policy lets the solver start its threads', async () => {
    const bench = await open();
    await bench.press('Large and sparse');
    await bench.set({ strength: 0.01, folds: 0 });
    const hasCores = await bench.page.evaluate(() => navigator.hardwareConcurrency > 1);
    const thread = hasCores && bench.page.waitForEvent('worker', (worker) => worker.url().startsWith('blob:'));
    await Promise.all([thread, bench.press('Fit')]);
    expect(await bench.text('#verdict')).toBe('Converged');
  });

  test('costs with an offset are fitted under the group lasso, and judged by their deviance', async () => {
    const records = policies(600).map(({ region, age, exposure, cost }) => ({ region, age, exposure, cost }));
    const bench = await open();
    await bench.drop('policies.csv', [Object.keys(records[0]), ...records.map(Object.values)].map(csvLine).join('\n'));
    await bench.page
      .getByRole('combobox', { name: /exposure/ })
      .last()
      .selectOption('offset');
    await bench.set({ loss: 'tweedie', power: 1.3, term: 'l1L2' });
    await bench.press('Fit');
    const model = await bench.model();
    expect(model).toMatchObject({
      offsets: 'exposure',
      options: { power: 1.3 },
      cv: { over: 'l1L2', metric: 'deviance' },
    });
    expectSameOptimum(
      model,
      await fit({ X: records, offsets: 'exposure' }, { ...model.options, loss: 'tweedie', target: 'cost' }),
    );
  });

  test('a policy that forbids WebAssembly is named as the cause', async () => {
    const host = await startStaticHost({ 'content-security-policy': "script-src 'self'" });
    const page = await browser.newPage();
    onTestFinished(() => Promise.all([page.close(), host.stop()]));
    await page.goto(host.url);
    await page.getByRole('button', { name: 'Planted weights' }).click();
    await page.getByRole('button', { name: 'Fit', exact: true }).click();
    expect(await page.getByText(/wasm-unsafe-eval/).innerText()).toMatch(/content security policy/);
  });

  test('each penalty and constraint reaches the model, and is measured on held-out rows', async () => {
    const bench = await open();
    await bench.drop('trial.csv', table());
    const data = await read(table());
    const cases = [
      [{ term: 'l1Inf', strength: 0.05 }, { l1Inf: 0.05 }],
      [{ term: 'l1InfBall', strength: 1 }, { l1InfBall: 1 }],
      [{ term: 'simplex' }, { simplex: 1 }],
      [
        { term: 'box', lower: -0.5, upper: 1 },
        { lower: -0.5, upper: 1 },
      ],
      [{ term: 'none' }, {}],
      [
        { loss: 'hinge', strength: 0.1 },
        { loss: 'hinge', l2: 0.1 },
      ],
    ];
    for (const [fields, options] of cases) {
      await bench.set(fields);
      await bench.press('Fit');
      const { l1Inf, l1InfBall, l2 = 0, ...rest } = options;
      const grid = l1Inf
        ? { over: 'l1Inf', values: [l1Inf] }
        : l1InfBall
          ? { over: 'l1InfBall', values: [l1InfBall] }
          : { over: 'l2', values: [l2] };
      const reference = await cv(data, { ...RESULT, ...rest, ...grid });
      expectSameOptimum(await bench.model(), reference);
      expect((await bench.tiles('figures')).Accuracy).toBe(`${(100 * reference.cv.heldOut.accuracy).toFixed(1)}%`);
    }
  });

  test('columns take the roles that are chosen', async () => {
    const bench = await open();
    await bench.press('Rents');
    await bench.set({ target: { label: 'area' }, strength: 1, folds: 0 });
    for (const [column, role] of Object.entries({ rooms: 'Target', floor: 'Row weight', district: 'Leave out' }))
      await bench.page.getByLabel(`Role of ${column}`).selectOption(role);
    expect(await bench.text('[name=target] :checked')).toBe('2 columns');
    await bench.press('Fit');
    const { targetNames, featureNames } = await bench.model();
    expect(targetNames).toEqual(['area', 'rooms']);
    expect(featureNames).toContain('rent');
    expect(featureNames.filter((name) => /^(floor|district)/.test(name))).toEqual([]);
  });

  test('the gap is drawn while the fit runs, and Cancel keeps the best model and the data', async () => {
    const bench = await open();
    await bench.drop('trial.csv', table());
    await bench.set({ strength: 0.01, method: 'sgd', tol: 1e-14, maxPasses: 1e9, folds: 0 });
    await bench.button('Fit').click();
    expect(await bench.chart('gap-chart')).toContain('duality gap');
    expect(await bench.text('#verdict')).toBe('Fitting');
    await bench.press('Cancel');
    expect(await bench.text('#verdict')).toBe('Not converged: cancelled');
    expect((await bench.model()).report).toMatchObject({ converged: false, stoppedBy: 'aborted' });
    await bench.set({ method: 'auto', tol: '' });
    await bench.press('Fit');
    expect(await bench.text('#verdict')).toBe('Converged');
  });

  test('a worker that does not heed Cancel is replaced, and the next reads the data again', async () => {
    const bench = await open();
    await bench.drop('trial.csv', table());
    await bench.page.workers()[0].evaluate(() => {
      // Reading any file now hangs this worker.
      const get = () => {
        for (;;);
      };
      Object.defineProperty(Blob.prototype, 'size', { get });
    });
    const dropped = bench.drop('endless.csv', table());
    await bench.press('Cancel');
    await dropped;
    expect([await bench.text('#stage'), await bench.text('#data-name')]).toEqual(['Cancelled', 'trial.csv']);
    await bench.press('Fit');
    expect(await bench.text('#verdict')).toBe('Converged');
  });
});

describe('files', () => {
  test('every format shows its shape and its first rows', async () => {
    const bench = await open();
    const files = [
      ['LIBSVM', gzipSync('1 1:2 5:3\n-1 2:1\n'), '2', ['1', '1: 2,  5: 3']],
      ['CSV', 'a;b\n1,5;x\n;y\n', '2', ['1,5', 'x']],
      ['Parquet', fixture('table-snappy.parquet'), '3', ['1.5', '1']],
      ['Parquet', fixture('table-zstd.parquet'), '3', ['1.5', '1']],
      ['NumPy .npz', fixture('dense-named.npz'), '4', ['1', '1', '0', '-2']],
      [
        'Matrix Market',
        '%%MatrixMarket matrix coordinate real general\n3 2 1\n1 2 4\n',
        '3',
        [expect.stringMatching(/: 4$/)],
      ],
      ['CLUTO', '2 3 3\n1 5 3 6\n2 7\n', '2', [expect.stringMatching(/: 6$/)]],
      ['NumPy .npy', fixture('dense-f4.npy'), '4', ['1', '0', '-2']],
    ];
    for (const [Format, content, Rows, first] of files) {
      await bench.drop('data', content);
      expect(await bench.tiles('shape')).toMatchObject({ Format, Rows });
      expect((await bench.rows('first-rows'))[0].slice(0, first.length)).toEqual(first);
    }
    expect(await bench.button('Fit').isDisabled()).toBe(true);
    await bench.choose('Add labels', 'labels.npy', fixture('labels-text.npy'));
    await bench.set({ strength: 0.1, folds: 0 });
    await bench.press('Fit');
    expect((await bench.model()).classes).toEqual(['né', 'oui']);
  });

  test('a downloaded model predicts in a new page as it does in the library', async () => {
    const first = await open();
    await first.choose('Choose a file', 'trial.csv.gz', gzipSync(table()));
    await first.press('Fit');
    const saved = await first.download('Download the model');
    expect(saved.name).toBe('trial-model.json');

    const bench = await open();
    const fresh = table({ rows: 50, seed: 2 });
    const [model, data] = [parseModel(saved.text), await read(fresh)];
    await bench.tab('Predict');
    await bench.choose('Load a model', saved.name, saved.text);
    await bench.drop('new.csv', fresh);
    const Accuracy = `${(100 * evaluate(model, data).accuracy).toFixed(1)}%`;
    expect(await bench.tiles('prediction-figures')).toMatchObject({ Rows: '50', Accuracy });
    expect(await bench.download('Download all')).toEqual({
      name: 'new-predictions.csv',
      text: predictCsv(model, data),
    });

    await bench.drop('trimmed.json', JSON.stringify({ ...model, report: { converged: true } }));
    await bench.page.getByLabel('What to predict').selectOption('Probabilities');
    await bench.idle();
    const [ill, well] = (await bench.rows('first-predictions'))[0].map(Number);
    expect(ill + well).toBeCloseTo(1, 5);
  });

  test('names and labels are shown as text, whatever they hold', async () => {
    const names = ['<img src=x>', '<b>a, "b"</b>', '__proto__', '</select><hr>'];
    const labels = ['<hr>', '&amp;'];
    const bench = await open();
    await bench.drop('<hr>.csv', table({ names, labels }));
    expect(await bench.page.locator('#first-rows th bdi').allTextContents()).toEqual(names);
    await bench.press('Fit');
    expect((await bench.rows('weights')).slice(0, 2).map(([name]) => name)).toEqual(names.slice(0, 2));
    expect(await bench.chart('path-chart')).toEqual(expect.arrayContaining(names.slice(0, 3)));
    expect(await bench.text('#model-about')).toContain('<hr> against &amp;');
    await bench.tab('Predict');
    await bench.press('Use the loaded data');
    expect(new Set((await bench.rows('first-predictions')).flat())).toEqual(new Set(labels));
    expect(await bench.page.locator('.workbench :is(img, hr, td b)').count()).toBe(0);
  });

  test('a fault is named with its place, and loses nothing', async () => {
    const bench = await open();
    const alert = () => bench.page.getByRole('alert').innerText();
    await bench.drop('trial.csv', table());
    await bench.press('Fit');
    await bench.drop('bad.svm', '1 1:2\n-1 2:1\n1 1:3\n1 2:x\n');
    expect(await alert()).toMatch(/^bad\.svm: line 4/);
    await bench.drop('other.json', '{"a": 1}');
    expect(await alert()).toMatch(/^other\.json: this is not an svrg model/);
    await bench.set({ strength: 'much' });
    await bench.press('Fit');
    expect(await alert()).toBe('Strength λ must be a number, 0 or more, not "much"');
    await bench.set({ strength: 1, tol: 2 });
    await bench.press('Fit');
    expect(await alert()).toMatch(/^‘Tolerance’ must be a number above 0 and below 1/);
    expect([await bench.text('#data-name'), await bench.text('#verdict')]).toEqual(['trial.csv', 'Converged']);
  });

  test('a file is read again under other options', async () => {
    const bench = await open();
    await bench.drop('years.csv', '2019,2020\n1,2\n3,4\n');
    for (const [header, Rows] of [
      ['yes', '2'],
      ['no', '3'],
    ]) {
      await bench.set({ header });
      await bench.press('Read again');
      expect(await bench.tiles('shape')).toMatchObject({ Rows });
    }
  });
});

describe('racing', () => {
  async function race(bench, fields) {
    await bench.drop('trial.csv', table());
    await bench.tab('Race');
    await bench.set(fields);
    await bench.press('Start the race');
    return bench.rows('standings');
  }

  test('the three methods share one plot, and one that is too slow runs out of time', async () => {
    const bench = await open();
    const [vrpsg, sgd, afg] = await race(bench, { seconds: 2, maxPasses: 1e9 });
    expect([vrpsg, sgd, afg].map((row) => row.slice(0, 2))).toEqual([
      ['VRPSG', 'Converged'],
      ['SGD', 'Out of time'],
      ['AFG', 'Converged'],
    ]);
    expect(Number(vrpsg[5])).toBeCloseTo(Number(afg[5]), 5);
    await bench.page.getByLabel('Horizontal axis').selectOption('passes');
    await bench.page.getByLabel('Vertical axis').selectOption('error');
    await bench.page.getByText('objective above the best proved bound').waitFor();
    expect(await bench.chart('race-chart')).toEqual(
      expect.arrayContaining(['VRPSG', 'SGD', 'AFG', 'passes over the data']),
    );
  });

  test('WebGPU runs against the CPU, and its adapter is named as software', async () => {
    const bench = await open();
    const [gpu, cpu] = await race(bench, { runners: 'backends', seconds: 100 });
    expect(await bench.text('#race-adapter')).toMatch(/swiftshader.*software adapter/i);
    expect([gpu[1], cpu[1], cpu[6]]).toEqual(['Converged', 'Converged', 'CPU']);
    expect(gpu[6]).toMatch(/^WebGPU, on .*swiftshader.*a software adapter$/i);
    expect(Number(gpu[5])).toBeCloseTo(Number(cpu[5]), 5);
  });
});

describe('without WebGPU', () => {
  async function expectCpuAlone(bench, cause) {
    expect(await bench.text('#adapter')).toBe('No WebGPU: using the CPU');
    expect(await bench.page.locator('#race-adapter').textContent()).toContain(cause);
    expect(await bench.page.locator('option:enabled', { hasText: 'WebGPU' }).count()).toBe(0);
    await bench.drop('trial.csv', table());
    await bench.press('Fit');
    expect((await bench.model()).report).toMatchObject({ converged: true, backend: 'cpu' });
  }

  test('a browser with no adapter says so, and uses the CPU', async () => {
    const { chromium } = await import('playwright-core');
    const bare = await chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu'] });
    onTestFinished(() => bare.close());
    await expectCpuAlone(await openWorkbench(bare, ui.url), 'no WebGPU adapter');
  });

  test('so does one that lacks the API', async () => {
    await expectCpuAlone(await open({ before: () => delete Navigator.prototype.gpu }), 'this page has no WebGPU');
  });
});

describe('the page', () => {
  test('works by keyboard alone in a narrow window, which no view overflows', async () => {
    const bench = await open({ viewport: { width: 340, height: 700 } });
    const { keyboard } = bench.page;
    const focused = () => bench.page.evaluate(() => document.activeElement.textContent.slice(0, 14));
    const tabTo = async (text) => {
      for (let presses = 0; presses < 40 && (await focused()) !== text; presses++) await keyboard.press('Tab');
      expect(await focused()).toBe(text);
    };
    await tabTo('Customer churn');
    await keyboard.press('Enter');
    await bench.idle();
    expect(await focused()).toBe('Fit');
    await keyboard.press('Enter');
    await keyboard.press('Escape');
    await bench.idle();
    expect(await bench.text('#stage')).toBe('Cancelled');
    await keyboard.press('Enter');
    await bench.chart('path-chart');
    await tabTo('Model');
    for (const view of ['Race', 'Predict', 'Data', 'Model']) {
      await keyboard.press('ArrowRight');
      expect(await bench.page.getByRole('tabpanel', { name: view }).count()).toBe(1);
      expect(await bench.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(340);
    }
  });

  test("follows the system's theme until another is chosen, which it remembers", async () => {
    const { page } = await open({ colorScheme: 'dark' });
    const brightness = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
    expect(await brightness()).toBeLessThan(50);
    await page.getByLabel('Theme').selectOption('Light');
    await page.reload();
    expect(await brightness()).toBeGreaterThan(200);
  });
});
