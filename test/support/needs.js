import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';

/**
 * `test`, for tests that need something a machine may lack. Without it they are skipped with the reason shown, or
 * fail if SVRG_NO_SKIP is set, as it is in CI.
 */
export function testNeeding(what, present) {
  if (present) return test;
  return (name) =>
    test(name, (context) => {
      if (process.env.SVRG_NO_SKIP) throw new Error(`SVRG_NO_SKIP is set, and this test needs ${what}`);
      context.skip(`needs ${what}`);
    });
}

const folder = process.env.SVRG_DATA;

export const testWithData = testNeeding('the public data: set SVRG_DATA', folder !== undefined && existsSync(folder));

/** The path of one of the public data files. */
export const dataFile = (name) => join(folder ?? '', name);
