// The shaders on a second implementation of WebGPU: wgpu, which Deno has. It takes the browser build.
import { execFile } from 'node:child_process';
import { tmpdir } from 'node:os';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { testNeeding } from '../../support/needs.js';

const deno = process.env.SVRG_DENO;
const testWithDeno = testNeeding('Deno: set SVRG_DENO to its program', deno !== undefined);

testWithDeno(
  "every kernel compiles on wgpu, and gives the CPU's result",
  async () => {
    const env = { XDG_RUNTIME_DIR: tmpdir(), DENO_NO_UPDATE_CHECK: '1', ...process.env };
    const flags = ['run', '--allow-read', '--allow-env', '--no-lock', '--no-config', '--unstable-webgpu'];
    const { stdout } = await promisify(execFile)(deno, [...flags, 'test/backends/webgpu/wgpu-jobs.js'], { env });
    const results = JSON.parse(stdout);
    expect(results.length).toBeGreaterThan(10);
    for (const { name, error, ...report } of results) {
      expect(report, name).toEqual({ converged: true, backend: 'webgpu', warnings: [] });
      expect(error, name).toBeLessThan(name.startsWith('cv') ? 5e-3 : 1e-6);
    }
  },
  240_000,
);
