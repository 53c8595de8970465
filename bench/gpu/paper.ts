// The paper's method with its defaults: minibatches on a device, against single rows on the CPU.
import { Meter } from '../../src/backends/webgpu/meter.js';
import { takeRows } from '../../src/data/subset.js';
import { type FitOptions, fit } from '../../src/index.js';
import { readDataFile } from '../../src/io/read-file.js';
import { range } from '../../src/linalg/vector.js';
import type { Shrink } from '../support/choose.js';
import { publicFile } from '../support/datasets.js';
import { readImages } from '../support/dense-data.js';
import { count, duration, markdownTable, progress, times } from '../support/print.js';

const TEXTS = { classic: [1, 2], reviews: [1, 2], tdt2: [1, 3, 5, 7] };
const PENALTIES = { 'l1 ball of 10': { l1Ball: 10 }, 'l1 of 0.003': { l1: 0.003 } };
/** T-shirts and shirts, the two classes that are hardest to tell apart. */
const GARMENTS = [0, 6];

async function* problems(shrink: Shrink): AsyncGenerator<[string, Parameters<typeof fit>[0], FitOptions]> {
  for (const [name, positive] of Object.entries(TEXTS))
    yield [name, await readDataFile(publicFile(`${name}.svm.gz`)), { positive }];
  const { X, y } = readImages({ images: shrink(60_000) });
  const rows = range(X.rows).filter((row) => GARMENTS.includes(y[row]));
  yield ['Fashion-MNIST', { X: takeRows(X, rows), y: Float64Array.from(rows, (row) => y[row]) }, {}];
}

export async function paperOnDevice(device: GPUDevice, shrink: Shrink): Promise<string> {
  const lines = [];
  for await (const [name, data, labels] of problems(shrink)) {
    for (const [term, penalty] of Object.entries(PENALTIES)) {
      progress(`${name}, ${term}`);
      const options = { ...labels, ...penalty, method: 'vrpsg', normalizeRows: true } as const;
      const meter = new Meter(device);
      const cpu = (await fit(data, { ...options, backend: 'cpu' })).report;
      const gpu = (await fit(data, { ...options, backend: 'webgpu', device: meter.device })).report;
      const hasHeld = cpu.converged && gpu.converged && gpu.backend === 'webgpu';
      lines.push([
        `${name}, ${term}${hasHeld ? '' : ' (**not converged on both**)'}`,
        ...[cpu.passes, gpu.passes].map((passes) => count(Math.round(passes))),
        times(gpu.passes / cpu.passes),
        count(gpu.parameters?.batch ?? 1),
        count(Math.round(meter.counts.dispatches / gpu.passes)),
        count(meter.counts.readbacks),
        ...[cpu.seconds, gpu.seconds].map(duration),
      ]);
    }
  }
  const head = ['problem', 'CPU passes', 'WebGPU passes', 'ratio', 'batch', 'dispatches a pass', 'readbacks'];
  return markdownTable([...head, 'CPU time', "adapter's time"], lines);
}
