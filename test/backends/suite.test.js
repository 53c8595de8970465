import { describe, test } from 'vitest';
import { sharedDevice, testWithAdapter } from '../support/adapter.js';
import { suite, withTinyLimits } from './suite.js';

let tiny;

describe('on the CPU', () => {
  for (const [name, run] of Object.entries(suite)) test(name, () => run({ backend: 'cpu' }));
});

describe('on WebGPU', () => {
  for (const [name, run] of Object.entries(suite))
    testWithAdapter(name, async () => run({ backend: 'webgpu', device: await sharedDevice() }));
});

const LAYOUTS = {
  'in shards of 4 KiB': { kind: 'shards', working: 2 ** 24, blockBytes: 1500, shardBytes: 4096 },
  'streamed in blocks of 2 KiB': { kind: 'stream', working: 2 ** 24, blockBytes: 2048, residentBytes: 2 ** 14 },
};

for (const [title, layout] of Object.entries(LAYOUTS)) {
  describe(`on the CPU, ${title}`, () => {
    for (const [name, run] of Object.entries(suite)) test(name, () => run({ backend: 'cpu', layout }));
  });

  describe(`on WebGPU, ${title}`, () => {
    const takes = (name) => /softmax|long rows|a solve/.test(name) && (layout.kind === 'shards' || /^dense/.test(name));
    for (const [name, run] of Object.entries(suite).filter(([name]) => takes(name)))
      testWithAdapter(name, async () => run({ backend: 'webgpu', device: await sharedDevice(), layout }));
  });
}

describe('on WebGPU with buffers of 4 KiB and dispatches of 3 workgroups', () => {
  for (const [name, run] of Object.entries(suite)) {
    testWithAdapter(name, async () => {
      tiny ??= withTinyLimits(await sharedDevice());
      await run({ backend: 'webgpu', device: tiny });
    });
  }
});
