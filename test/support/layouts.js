// Makes small problems take the routes of large ones.
import { afterEach, beforeEach, describe, vi } from 'vitest';
import * as layouts from '../../src/backends/layout.js';

const LAYOUTS = {
  shards: { kind: 'shards', working: 2 ** 24, blockBytes: 1500, shardBytes: 4096 },
  stream: { kind: 'stream', working: 2 ** 24, blockBytes: 2048, residentBytes: 2 ** 13 },
};

/** Declares tests once for shards of 4 KiB, and once for a stream with 8 KiB of resident rows. */
export function describeInBlocks(declare) {
  describe.each(Object.keys(LAYOUTS))('in %s', (kind) => {
    beforeEach(() => void vi.spyOn(layouts, 'layoutOf').mockReturnValue(LAYOUTS[kind]));
    afterEach(() => vi.restoreAllMocks());
    declare(kind);
  });
}
