// What a fit with one output asks of the device, and of the host.
import { Meter } from '../../src/backends/webgpu/meter.js';
import { fit } from '../../src/index.js';
import type { Shrink } from '../support/choose.js';
import { shrunk } from '../support/datasets.js';
import { describe, generate, lambdaMax, type Recipe } from '../support/generate.js';
import { count, markdownTable, progress, scientific, size, times } from '../support/print.js';
import { countHostPasses } from './host-passes.js';

export const TALL: Recipe[] = [
  { rows: 200_000, cols: 100, loss: 'logistic' },
  { rows: 50_000, cols: 500, loss: 'squared' },
];
export const LARGE: Recipe[] = [
  { rows: 2_700_000, cols: 100, loss: 'logistic', float32: true },
  { rows: 1_000_000, cols: 1_000_000, perRow: 50, loss: 'logistic', float32: true },
];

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

export async function countFits(device: GPUDevice, recipes: Recipe[], shrink: Shrink): Promise<string> {
  const rows = [];
  for (const recipe of recipes) rows.push(await countFit(device, shrunk(recipe, shrink)));
  const steps = ["passes (of the CPU's)", 'epochs + Newton steps', 'CPU gradients + samples'];
  return markdownTable(['case', 'gap', 'on the device', ...steps, 'dispatches', 'readbacks', 'read back'], rows);
}
