// The shaders on a second implementation of WebGPU: wgpu, which Deno has.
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
    const command = ['run', '--allow-all', '--no-lock', 'dist/node/cli.js', 'devices', '--check', '--json'];
    const { runtime, checks } = JSON.parse((await promisify(execFile)(deno, command, { env })).stdout);
    expect(runtime).toContain('Deno');
    expect(checks.length).toBeGreaterThan(10);
    expect(checks.filter(({ passed }) => !passed)).toEqual([]);
  },
  240_000,
);
