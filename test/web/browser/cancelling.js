import { expect } from 'vitest';
import { testWithBrowser as test } from '../../support/browser.js';
import { openLinear, table } from '../support.js';

test('the gap is drawn while the fit runs, and Cancel keeps the best model and the data', async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.set({ strength: 0.01, method: 'sgd', tol: 1e-14, maxPasses: 1e9, folds: 0 });
  await bench.button('Fit').click();
  expect(await bench.chart('live-chart')).toContain('duality gap');
  expect(await bench.text('#fitting h3')).toBe('Fitting trial.csv');
  await bench.press('Cancel');
  expect(await bench.text('#verdict')).toBe('Not converged: cancelled');
  expect((await bench.model()).report).toMatchObject({ converged: false, stoppedBy: 'aborted' });
  await bench.set({ method: '', tol: '' });
  await bench.press('Fit');
  expect(await bench.text('#verdict')).toBe('Converged');
});

test('a worker that does not heed Cancel is replaced, and the next reads the data again', async () => {
  const bench = await openLinear('trial.csv', table());
  await bench.page
    .workers()
    .at(-1)
    .evaluate(() => {
      // Reading any file now hangs this worker.
      const get = () => {
        for (;;);
      };
      Object.defineProperty(Blob.prototype, 'size', { get });
    });
  await bench.letFall('endless.csv', table());
  await bench.press('Cancel');
  expect([await bench.text('#stage'), await bench.text('#data-name')]).toEqual(['Cancelled', 'trial.csv']);
  await bench.press('Fit');
  expect(await bench.text('#verdict')).toBe('Converged');
});

test('"Finish now" ends a search with the best model so far', async () => {
  const bench = await openLinear('trial.csv', table({ rows: 2000 }));
  await bench.set({ term: 'l1Ball', points: 5000 });
  await bench.button('Fit').click();
  await bench.button('Finish now').click();
  await bench.page.getByText('cut short at your request').waitFor();
  await bench.idle();
  expect(await bench.text('#verdict')).toBe('Converged');
});
