import { describe, test } from 'vitest';
import { sharedDevice, testWithAdapter } from '../support/adapter.js';
import { describeInBlocks } from '../support/layouts.js';
import { suite, withTinyLimits } from './suite.js';

let tiny;

describe('on the CPU', () => {
  for (const [name, run] of Object.entries(suite)) test(name, () => run({ backend: 'cpu' }));
});

describe('on WebGPU', () => {
  for (const [name, run] of Object.entries(suite))
    testWithAdapter(name, async () => run({ backend: 'webgpu', device: await sharedDevice() }));
});

describeInBlocks((kind) => {
  for (const [name, run] of Object.entries(suite)) {
    test(name, () => run({ backend: 'cpu' }));
    // Only a sparse matrix in one memory has batches.
    const takesSparse = kind === 'shards' && !name.includes('block operations');
    if (/softmax|long rows|a solve/.test(name) && (takesSparse || name.startsWith('dense')))
      testWithAdapter(`${name}, on WebGPU`, async () => run({ backend: 'webgpu', device: await sharedDevice() }));
  }
});

describe('on WebGPU with buffers of 4 KiB and dispatches of 3 workgroups', () => {
  for (const [name, run] of Object.entries(suite)) {
    // A batch needs buffers of 4 MiB.
    if (name.includes('block operations')) continue;
    testWithAdapter(name, async () => {
      tiny ??= withTinyLimits(await sharedDevice());
      await run({ backend: 'webgpu', device: tiny });
    });
  }
});
