import { describe, expect, onTestFinished } from 'vitest';
import { fit } from '../../../src/index.js';
import { chromiumPath, testWithBrowser as test } from '../../support/browser.js';
import { newTab } from '../driver.js';
import { startStaticHost } from '../hosts.js';
import { expectSameOptimum, open, RESULT, read, shared, table } from '../support.js';

/** The workbench in a tab of its own. */
async function openAt(url, browser = shared.browser, before = () => {}) {
  const tab = await newTab(browser, url);
  onTestFinished(tab.close);
  await tab.page.addInitScript(before);
  return tab.load();
}

for (const isolated of [true, false]) {
  test(`both backends give the library's result, ${isolated ? 'isolated' : 'from a static host'}`, async () => {
    const plain = await startStaticHost();
    onTestFinished(() => plain.stop());
    const bench = await (isolated ? open() : openAt(plain.url));
    expect(await bench.page.evaluate(() => crossOriginIsolated)).toBe(isolated);
    expect(await bench.text('#threads')).toMatch(isolated ? /^CPU: \d+ threads?$/ : /1 thread \(page not isolated/);
    await bench.drop('trial.csv', table());
    const reference = await fit(await read(table()), { ...RESULT, l1Ball: 2 });
    for (const backend of ['cpu', 'webgpu']) {
      await bench.set({ model: 'linear', term: 'l1Ball', strength: 2, folds: 0, backend });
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

test('a policy that forbids WebAssembly is named as the cause', async () => {
  const host = await startStaticHost({ 'content-security-policy': "script-src 'self'" });
  const page = await shared.browser.newPage();
  onTestFinished(() => Promise.all([page.close(), host.stop()]));
  await page.goto(host.url);
  await page.getByRole('button', { name: 'Planted weights' }).click();
  await page.getByRole('button', { name: 'Fit', exact: true }).click();
  expect(await page.getByText(/wasm-unsafe-eval/).innerText()).toMatch(/content security policy/);
});

describe('without WebGPU', () => {
  async function expectCpuAlone(bench, cause) {
    expect(await bench.text('#adapter')).toBe('No WebGPU: using the CPU');
    await bench.drop('trial.csv', table());
    await bench.tab('Race');
    expect(await bench.text('#race-adapter')).toContain(cause);
    expect(await bench.page.locator('option', { hasText: 'WebGPU' }).count()).toBe(0);
    await bench.press('Fit');
    expect((await bench.model()).report).toMatchObject({ converged: true, backend: 'cpu' });
  }

  test('a browser with no adapter says so, and uses the CPU', async () => {
    const { chromium } = await import('playwright-core');
    const bare = await chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu'] });
    onTestFinished(() => bare.close());
    await expectCpuAlone(await openAt(shared.ui.url, bare), 'no WebGPU adapter');
  });

  test('so does one that lacks the API', async () => {
    await expectCpuAlone(
      await openAt(shared.ui.url, shared.browser, () => delete Navigator.prototype.gpu),
      'this page has no WebGPU',
    );
  });
});
