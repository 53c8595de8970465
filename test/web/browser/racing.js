import { expect } from 'vitest';
import { testWithBrowser as test } from '../../support/browser.js';
import { open, table } from '../support.js';

async function race(bench, fields) {
  await bench.drop('trial.csv', table());
  await bench.tab('Race');
  await bench.set({ model: 'linear', ...fields });
  await bench.press('Start the race');
  return bench.rows('standings');
}

test("auto and the paper's methods share one plot, and one that is too slow runs out of time", async () => {
  const bench = await open();
  const [auto, vrpsg, sgd, afg] = await race(bench, { lap: 0.5, maxPasses: 1e9 });
  expect([auto, vrpsg, sgd, afg].map((row) => row.slice(0, 2))).toEqual([
    ['auto', 'Converged'],
    ['VRPSG', 'Converged'],
    ['SGD', 'Out of time'],
    ['AFG', 'Converged'],
  ]);
  for (const row of [vrpsg, afg]) expect(Number(row[5])).toBeCloseTo(Number(auto[5]), 5);
  await bench.set({ x: 'passes', y: 'error' });
  await bench.page.getByText('objective above the best proved bound').waitFor();
  expect(await bench.readout('#race-chart', 'End')).toMatch(/^SGD: .* passes$/);
  expect(await bench.chart('race-chart')).toEqual(
    expect.arrayContaining(['auto', 'VRPSG', 'SGD', 'AFG', 'passes over the data']),
  );
});

test('WebGPU runs against the CPU, and its adapter is named as software', async () => {
  const bench = await open();
  const [gpu, cpu] = await race(bench, { runners: 'backends', lap: 100 });
  expect(await bench.text('#race-adapter')).toMatch(/swiftshader.*software adapter/i);
  expect([gpu[1], cpu[1], cpu[6]]).toEqual(['Converged', 'Converged', 'CPU']);
  expect(gpu[6]).toMatch(/^WebGPU, on .*swiftshader.*a software adapter$/i);
  expect(Number(gpu[5])).toBeCloseTo(Number(cpu[5]), 5);
});

test('a runner that cannot take the problem says why, and the others still run', async () => {
  const bench = await open();
  const [auto, vrpsg] = await race(bench, {
    target: { label: 'dose' },
    loss: 'quantile',
    term: 'elastic',
    lap: 100,
  });
  expect([auto[1], vrpsg[1]]).toEqual(['Converged', expect.stringContaining('need a bounded curvature')]);
});

test('WebGPU can be checked before any data is open, and the report names the browser and the adapter', async () => {
  const bench = await open();
  await bench.tab('Race');
  await bench.press('Check WebGPU');
  expect(await bench.text('#device-report')).toMatch(/Chrome.*swiftshader.*All \d+ checks agree with the CPU/is);
});
