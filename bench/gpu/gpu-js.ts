// The dense logistic gradient in gpu.js's WebGPU mode, written to be fast: the data stays on the device, the sum over
// the rows is split among many threads, and only the result is read back. Unlike a snapshot, it leaves out the loss.
import { createRequire } from 'node:module';
import type { DenseMatrix } from '../../src/data/matrix.js';

const BLOCK = 256;

type Kernel = (...inputs: unknown[]) => Promise<unknown>;

interface GpuJs {
  GPU: new (settings: object) => { createKernel(source: string, settings: object): Kernel; destroy(): Promise<void> };
}

// The kernels are strings, so that no bundler rewrites them.
const COPY = 'function (values) { return values[this.thread.x]; }';

const DERIVATIVES = `function (X, y, w) {
  let z = 0;
  for (let j = 0; j < this.constants.cols; j++) z += X[this.thread.x][j] * w[j];
  return -y[this.thread.x] / (1 + Math.exp(y[this.thread.x] * z));
}`;

const PARTIAL_SUMS = `function (X, derivatives) {
  let sum = 0;
  for (let k = 0; k < this.constants.block; k++) {
    const i = this.thread.y * this.constants.block + k;
    sum += X[i][this.thread.x] * derivatives[i];
  }
  return sum;
}`;

const MEAN = `function (sums) {
  let sum = 0;
  for (let b = 0; b < this.constants.blocks; b++) sum += sums[b][this.thread.x];
  return sum / this.constants.rows;
}`;

/** Uploads the data, whose rows must fill whole blocks, and gives the gradient as a function of the weights. */
export async function gpuJsGradient(gpu: GPU, { rows, cols, values }: DenseMatrix, labels: Float64Array) {
  const require = createRequire(import.meta.url);
  // It expects a browser's globals.
  const { globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  const peer = new (require('gpu.js') as GpuJs).GPU({ mode: 'webgpu' });
  const constants = { rows, cols, block: BLOCK, blocks: rows / BLOCK };
  const constantTypes = { rows: 'Float', cols: 'Integer', block: 'Integer', blocks: 'Integer' };
  const kernel = (source: string, output: number[], pipeline = true) =>
    peer.createKernel(source, { output, pipeline, constants, constantTypes, loopMaxIterations: rows });

  const asRows = 'function (values) { return values[this.thread.y * this.constants.cols + this.thread.x]; }';
  const X = await kernel(asRows, [cols, rows])(Float32Array.from(values));
  const y = await kernel(COPY, [rows])(Float32Array.from(labels));
  const derivatives = kernel(DERIVATIVES, [rows]);
  const partialSums = kernel(PARTIAL_SUMS, [cols, rows / BLOCK]);
  const mean = kernel(MEAN, [cols], false);
  return {
    gradient: async (w: Float32Array) => (await mean(await partialSums(X, await derivatives(X, y, w)))) as Float32Array,
    close: () => peer.destroy(),
  };
}
