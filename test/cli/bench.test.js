import { expect, test } from 'vitest';
import { benchSummary, winsFrom } from '../../src/cli/bench-run.js';
import { testWithAdapter } from '../support/adapter.js';
import { svrg } from './support.js';

testWithAdapter('svrg bench measures both backends on both layouts, and says if the adapter is software', async () => {
  const { code, stdout, stderr } = await svrg('bench --seconds 0.1 --json');
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const result = JSON.parse(stdout);
  expect(result.sizes.map(({ layout }) => layout)).toEqual(['dense', 'sparse']);
  for (const { cpu, webgpu } of result.sizes) {
    for (const { converged, snapshotGBps, minibatchGBps } of [cpu, webgpu])
      expect(converged && snapshotGBps > 0 && minibatchGBps > 0).toBe(true);
    expect(webgpu.perEpoch.readbacks).toBeGreaterThan(0);
    // Two an epoch, and one for the audit.
    expect(webgpu.perEpoch.readbacks).toBeLessThan(2.25);
  }
  expect(result.jobs.map(({ webgpu }) => webgpu.converged && webgpu.readbacks < 60)).toEqual([true, true]);
  const [{ cpu, webgpu }] = result.paper;
  expect([cpu.converged, cpu.batch, webgpu.converged]).toEqual([true, 1, true]);
  expect(webgpu.readbacks).toBeLessThan(webgpu.passes);
  expect(webgpu.dispatches).toBeGreaterThan(webgpu.passes);
  const summary = benchSummary(result).join('\n');
  expect(summary.includes('The adapter is software')).toBe(result.adapter.software);
  expect(summary).not.toMatch(/NaN|undefined/);
});

test('the GPU wins from the size after its last loss', () => {
  const sizes = (...times) =>
    times.map((seconds, k) => ({
      layout: 'dense',
      rows: 10 ** k,
      cpu: { seconds: 1 },
      webgpu: { seconds, converged: true },
    }));
  expect(winsFrom(sizes(0.5, 2, 0.9, 0.3), 'dense')).toBe(100);
  expect(winsFrom(sizes(0.5, 2), 'dense')).toBe(null);
  expect(winsFrom(sizes(0.5), 'sparse')).toBe(null);
});

test('svrg bench refuses a time that is not a positive number', async () => {
  expect(await svrg('bench --seconds soon')).toMatchObject({ code: 2, stderr: expect.stringContaining('above 0') });
});
