import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { afterAll, vi } from 'vitest';
import './calm-polling.cjs';

fc.configureGlobal({ seed: 20141, numRuns: 100 });

// The next file may run in this process.
afterAll(() => {
  vi.restoreAllMocks().unstubAllEnvs().unstubAllGlobals().useRealTimers();
});

// The commands that the tests start get it too. This file runs again for each test file of a process.
const preload = `--require ${JSON.stringify(fileURLToPath(new URL('calm-polling.cjs', import.meta.url)))}`;
const { NODE_OPTIONS = '' } = process.env;
if (!NODE_OPTIONS.includes(preload)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${preload}`;
