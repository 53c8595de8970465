import { withLoaded } from '../../src/backends/open.js';
import { denseWide } from '../../src/backends/webgpu/batch/products.js';
import { DenseMatrix } from '../../src/backends/webgpu/dense.js';
import { Memory } from '../../src/backends/webgpu/memory.js';
import { Queue } from '../../src/backends/webgpu/queue.js';
import { logistic } from '../../src/problem/losses/logistic.js';
import { squared } from '../../src/problem/losses/squared.js';
import { refuse } from '../support/choose.js';
import { generate } from '../support/generate.js';
import { count, duration, markdownTable, times } from '../support/print.js';
import { pairedMedians, timed } from '../support/timing.js';

const SHAPES = [
  [10_000, 100, 32],
  [4096, 384, 128],
];

/** It looks for WebGPU where a page has it. */
async function loadTensorFlow(gpu: GPU) {
  const { globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  Object.defineProperty(globalThis, 'navigator', { value: { gpu, userAgent: '' }, configurable: true });
  const tf = await import('@tensorflow/tfjs-core');
  await import('@tensorflow/tfjs-backend-webgpu');
  return (await tf.setBackend('webgpu')) ? tf : refuse('TensorFlow.js found no WebGPU');
}

export async function products(gpu: GPU, device: GPUDevice): Promise<string> {
  const tf = await loadTensorFlow(gpu);
  const table = [];
  for (const [rows, cols, columns] of SHAPES) {
    const { X, y } = generate({ rows, cols, loss: 'logistic', float32: true });
    const W = new Float32Array((cols + 1) * columns).map((_, at) => (at < cols * columns ? Math.sin(at) : 0));
    const [left, right] = [
      tf.tensor2d(X.values as Float32Array, [rows, cols]),
      tf.tensor2d(W.subarray(0, -columns), [cols, columns]),
    ];
    const theirs = async () => {
      const product = tf.matMul(left, right);
      const first = tf.slice(product, [0, 0], [1, columns]);
      await first.data();
      tf.dispose([product, first]);
    };
    const problem = { X, loss: logistic, outputs: 1, targets: y, intercept: false };
    const seconds = await withLoaded(problem, {}, async ({ host }) => {
      const queue = new Queue(new Memory(device), host.machine.pacer, 2 ** 26, {
        outputs: 1,
        sparse: false,
        loss: squared,
      });
      const blocks = await denseWide(queue, await new DenseMatrix(queue, host).upload()).blocks(columns);
      queue.write('input', W);
      queue.write('wanted', new Uint32Array(columns).fill(1));
      const ours = () => {
        for (const block of blocks) block.multiply(queue.reserve('wanted', columns));
        return queue.read('margins', columns);
      };
      const medians = await pairedMedians(timed(ours), timed(theirs));
      queue.memory.dispose();
      host.machine.close();
      return medians;
    });
    table.push([
      `${count(rows)} × ${cols}, ${columns} columns`,
      ...seconds.map(duration),
      times(seconds[1] / seconds[0]),
    ]);
  }
  return markdownTable(['product', 'svrg', 'TensorFlow.js', 'ratio'], table);
}
