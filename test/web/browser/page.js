import { expect } from 'vitest';
import { testWithBrowser as test } from '../../support/browser.js';
import { open } from '../support.js';

const unnamedControls = (page) =>
  page.$$eval('input:not([hidden]), select, textarea, button', (controls) =>
    controls
      .filter((it) => !(it.ariaLabel || (it.localName === 'button' ? it : it.labels[0])?.textContent.trim()))
      .map((it) => it.outerHTML),
  );

test('works by keyboard alone in a narrow window, which no view overflows', async () => {
  const bench = await open({ width: 340 });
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
  await bench.idle();
  expect(await bench.text('#verdict')).toBe('Converged');
  await tabTo('Model');
  for (const view of ['Predict', 'Code', 'Race', 'Data', 'Model']) {
    await keyboard.press('ArrowRight');
    await bench.idle();
    expect(await bench.page.getByRole('tabpanel', { name: view }).count()).toBe(1);
    expect(await bench.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(340);
    expect(await unnamedControls(bench.page)).toEqual([]);
  }
});

test("follows the system's theme until another is chosen, which it remembers", async () => {
  const { page } = await open({ colorScheme: 'dark' });
  const brightness = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
  expect(await brightness()).toBeLessThan(50);
  await page.getByLabel('Theme').selectOption('Light');
  await page.reload();
  await page.getByLabel('Theme').waitFor();
  expect(await brightness()).toBeGreaterThan(200);
  await page.evaluate(() => localStorage.clear());
});
