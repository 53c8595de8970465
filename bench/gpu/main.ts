// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
// npm run bench:gpu [softmax] [cv] [paper] [product] [gradient] [tall] [dense] [sparse]

import { platform } from '#gpu';
import { withLoaded } from '../../src/backends/open.js';
import { chooseBackend } from '../../src/backends/select.js';
import { adapterName, isSoftware } from '../../src/backends/webgpu/device.js';
import { Meter } from '../../src/backends/webgpu/meter.js';
import type { DenseMatrix } from '../../src/data/matrix.js';
import { fit } from '../../src/index.js';
import { logistic } from '../../src/problem/losses/logistic.js';
import { choose, readArguments, refuse } from '../support/choose.js';
import { describe, generate, type Recipe } from '../support/generate.js';
import {
  count,
  duration,
  markdownTable,
  printMachine,
  printSection,
  progress,
  scientific,
  size,
  times,
  verdict,
} from '../support/print.js';
import { lambdaMax } from '../support/score.js';
import { pairedMedians, timed } from '../support/timing.js';
import { gpuJsGradient } from './gpu-js.js';
import { countHostPasses } from './host-passes.js';
import { hostShares } from './host-share.js';
import { paperOnDevice } from './paper.js';
import { products } from './product.js';

const GRADIENTS: Recipe[] = [
  { rows: 204_800, cols: 100, loss: 'logistic', float32: true },
  { rows: 51_200, cols: 500, loss: 'logistic', float32: true },
];
const TALL: Recipe[] = [
  { rows: 200_000, cols: 100, loss: 'logistic' },
  { rows: 50_000, cols: 500, loss: 'squared' },
];
const LARGE: Record<string, Recipe> = {
  dense: { rows: 2_700_000, cols: 100, loss: 'logistic', float32: true },
  sparse: { rows: 1_000_000, cols: 1_000_000, perRow: 50, loss: 'logistic', float32: true },
};

async function compareGradient(gpu: GPU, device: GPUDevice, recipe: Recipe): Promise<string[]> {
  const { X, y } = generate(recipe);
  const peer = await gpuJsGradient(gpu, X as DenseMatrix, y);
  const w = new Float32Array(X.cols).map((_, j) => 0.1 * Math.sin(j));
  const point = Float64Array.of(...w, 0);
  return withLoaded({ X, loss: logistic, outputs: 1, targets: y, intercept: false }, {}, async ({ host, origin }) => {
    const { backend } = await chooseBackend(host, origin, { backend: 'webgpu', device });
    const exact = (await host.snapshot(point)).gradient;
    const errorOf = (gradient: ArrayLike<number>) =>
      Math.max(...Array.from(w, (_, j) => Math.abs(gradient[j] - exact[j])));
    const errors = [errorOf((await backend.snapshot(point)).gradient), errorOf(await peer.gradient(w))];
    const [ours, theirs] = await pairedMedians(
      timed(() => backend.snapshot(point)),
      timed(() => peer.gradient(w)),
      5,
    );
    backend.dispose();
    host.machine.close();
    await peer.close();
    const ratio = theirs / ours;
    return [
      describe(recipe),
      duration(ours),
      duration(theirs),
      times(ratio),
      verdict(ratio >= 2),
      ...errors.map(scientific),
    ];
  });
}

async function countFit(device: GPUDevice, recipe: Recipe): Promise<string[]> {
  const data = generate(recipe);
  const options = { loss: recipe.loss, l1: lambdaMax(data, recipe.loss) / 100, intercept: false };
  const cpu = (await fit(data, { ...options, backend: 'cpu' })).report;
  const meter = new Meter(device);
  let held = 0;
  const onProgress = ({ passes }: { passes: number }) => {
    held = [...meter.buffers].reduce((sum, buffer) => sum + buffer.size, 0);
    progress(`  ${passes.toFixed(1)} passes`);
  };
  const { result, gradients, sampled } = await countHostPasses(() =>
    fit(data, { ...options, backend: 'webgpu', device: meter.device, onProgress }),
  );
  const { converged, gap, objective, passes, epochs, newtonSteps } = result.report;
  const { dispatches, readbacks, bytesRead } = meter.counts;
  return [
    describe(recipe),
    converged ? scientific((gap ?? 0) / objective) : '**not converged**',
    size(held),
    `${passes.toFixed(1)} (${times(passes / cpu.passes)})`,
    `${epochs} + ${newtonSteps}`,
    `${gradients} + ${sampled.toFixed(2)}`,
    ...[dispatches, readbacks].map(count),
    size(bytesRead),
  ];
}

async function rowsOf(recipes: Recipe[], row: (recipe: Recipe) => Promise<string[]>): Promise<string[][]> {
  const rows = [];
  for (const recipe of recipes) {
    progress(describe(recipe));
    rows.push(await row(recipe));
  }
  return rows;
}

const gpu = await platform.load();
if ('cause' in gpu) refuse(`${gpu.cause}. ${gpu.advice}.`);
const adapter = (await gpu.requestAdapter()) ?? refuse('no WebGPU adapter was found');
// It asks for nothing, so it has only the default limits.
const device = await adapter.requestDevice();

const countsOf = async (recipes: Recipe[]) =>
  markdownTable(
    [
      ...['case', 'gap', 'on the device', "passes (of the CPU's)", 'epochs + Newton steps'],
      ...['CPU gradients + samples', 'dispatches', 'readbacks', 'read back'],
    ],
    await rowsOf(recipes, (recipe) => countFit(device, recipe)),
  );

const SECTIONS = {
  softmax: async () => printSection("The host's share of a softmax fit", await hostShares(device, 'fit')),
  cv: async () => printSection("The host's share of a cross-validation", await hostShares(device, 'cv')),
  paper: async () => printSection("The paper's method, with unit rows", await paperOnDevice(device)),
  product: async () => printSection('The wide product, against TensorFlow.js', await products(gpu, device)),
  gradient: async () =>
    printSection(
      'The dense full gradient, against gpu.js',
      markdownTable(
        ['case', 'svrg', 'gpu.js', 'ratio', 'at least 2×', "svrg's error", "gpu.js's error"],
        await rowsOf(GRADIENTS, (recipe) => compareGradient(gpu, device, recipe)),
      ),
    ),
  tall: async () => printSection('Tall dense fits, at λmax/100', await countsOf(TALL)),
  dense: async () => printSection('1 GB within the default limits, at λmax/100', await countsOf([LARGE.dense])),
  sparse: async () =>
    printSection('50 million nonzeros within the default limits, at λmax/100', await countsOf([LARGE.sparse])),
};

const chosen = choose(Object.entries(SECTIONS), ([name]) => [name], readArguments({}).positionals);
printMachine(`${adapterName(adapter.info)}${isSoftware(adapter.info) ? ' (a software adapter, not a GPU)' : ''}`);
for (const [, section] of chosen) await section();
device.destroy();
