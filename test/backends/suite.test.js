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
    if (/softmax|long rows|a solve/.test(name) && (kind === 'shards' || name.startsWith('dense')))
      testWithAdapter(`${name}, on WebGPU`, async () => run({ backend: 'webgpu', device: await sharedDevice() }));
  }
});

describe('on WebGPU with buffers of 4 KiB and dispatches of 3 workgroups', () => {
  for (const [name, run] of Object.entries(suite)) {
    testWithAdapter(name, async () => {
      tiny ??= withTinyLimits(await sharedDevice());
      await run({ backend: 'webgpu', device: tiny });
    });
  }
});
