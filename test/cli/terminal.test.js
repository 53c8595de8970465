import { afterEach, expect, test, vi } from 'vitest';
import { note, withProgress } from '../../src/cli/terminal.js';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.unstubAllEnvs();
});

test('a terminal of unknown size shows progress, and the line is erased before a note with no control characters', async () => {
  let seen = '';
  const write = (text) => {
    seen += text;
  };
  vi.stubEnv('TERM', 'xterm');
  vi.stubGlobal('process', Object.create(process, { stderr: { value: { isTTY: true, columns: 0, rows: 0, write } } }));
  const work = async (show) => {
    show('halfway');
    await vi.dynamicImportSettled();
    note('a\u0007b');
  };
  await withProgress(String, work, 0);
  expect(seen).toMatch(/^halfway\n.*\[2K.*note: a b\n$/);
});
