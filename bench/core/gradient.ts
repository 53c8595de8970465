// The dense full-gradient pass on one thread, between its two yardsticks: plain TypeScript, and only reading the matrix.

import { assemble } from '../../scripts/assemble.mjs';
import { wholeOf } from '../../src/backends/backend.js';
import { loadWhole } from '../../src/backends/cpu/load.js';
import { address } from '../../src/compute/kernels.js';
import { Machine } from '../../src/compute/machine.js';
import { losses } from '../../src/problem/losses/index.js';
import { inFreshProcess } from '../support/child.js';
import { describe, generate, type Recipe } from '../support/generate.js';
import { duration, markdownTable, printSection, size, times, verdict } from '../support/print.js';
import type { Dataset, LossName } from '../support/score.js';
import { pairedMedians, timed, warmMedian } from '../support/timing.js';

const RECIPES = [false, true].flatMap((float32): Recipe[] => [
  { rows: 200_000, cols: 100, loss: 'logistic', float32 },
  { rows: 50_000, cols: 500, loss: 'squared', float32 },
]);
const LEAST_OVER_PLAIN = 3;
const MOST_OVER_READ = 1.5;

/** The gradient in the weights, and then the loss. */
function plainPass({ X: { rows, cols, values }, y }: Dataset, loss: LossName, w: Float64Array): Float64Array {
  const sums = new Float64Array(cols + 1);
  const logistic = loss === 'logistic';
  for (let i = 0, start = 0; i < rows; i++, start += cols) {
    let margin = 0;
    for (let j = 0; j < cols; j++) margin += values[start + j] * w[j];
    const odds = logistic ? Math.exp(-y[i] * margin) : 0;
    const slope = logistic ? (-y[i] * odds) / (1 + odds) : margin - y[i];
    sums[cols] += logistic ? Math.log1p(odds) : (slope * slope) / 2;
    for (let j = 0; j < cols; j++) sums[j] += slope * values[start + j];
  }
  return sums.map((sum) => sum / rows);
}

/** In a process of its own, since the plain version would slow down on meeting a second type of array. */
const measure = inFreshProcess('gradient', async ({ recipe, reader }: { recipe: Recipe; reader: number[] }) => {
  const data = generate(recipe);
  const machine = await Machine.open({ threads: 1 });
  const { host } = await loadWhole(machine, {
    X: data.X,
    targets: data.y,
    loss: losses[recipe.loss],
    outputs: 1,
    intercept: false,
  });
  const { instance } = await WebAssembly.instantiate(new Uint8Array(reader), { env: { memory: machine.arena.memory } });
  const read = instance.exports.read as (start: number, bytes: number) => number;
  const { values } = wholeOf(host).view;
  const point = Float64Array.from({ length: recipe.cols + 1 }, (_, j) => (j < recipe.cols ? Math.sin(j) / 10 : 0));

  const expected = plainPass(data, recipe.loss, point);
  const { gradient, loss } = await host.snapshot(point);
  const found = [...gradient.subarray(0, recipe.cols), loss];
  if (!found.every((value, j) => Math.abs(value - expected[j]) < 1e-9)) throw new Error('the two gradients differ');

  const [kernel, reading] = await pairedMedians(
    timed(() => host.snapshot(point)),
    timed(() => read(address(values), values.byteLength)),
  );
  const plain = await warmMedian(timed(() => plainPass(data, recipe.loss, point)));
  machine.close();
  return { kernel, reading, plain, bytes: values.byteLength };
});

export async function gradientPass(): Promise<void> {
  const reader = [...(await assemble('bench/core/read.as.ts'))];
  const rows: string[][] = [];
  for (const recipe of RECIPES) {
    const { kernel, reading, plain, bytes } = await measure({ recipe, reader });
    rows.push([
      describe(recipe),
      duration(kernel),
      `${size(bytes / kernel)}/s`,
      duration(plain),
      `${times(plain / kernel)}, ${verdict(plain / kernel >= LEAST_OVER_PLAIN)}`,
      duration(reading),
      `${times(kernel / reading)}, ${verdict(kernel / reading <= MOST_OVER_READ)}`,
    ]);
  }
  const yardsticks = ['TypeScript', `its ratio ≥ ${LEAST_OVER_PLAIN}`, 'SIMD read', `ratio to it ≤ ${MOST_OVER_READ}`];
  printSection(
    'The dense full-gradient pass',
    markdownTable(['case', 'kernel', 'rate', ...yardsticks], rows),
    'One thread; medians of warm passes. The read is of the same bytes, in turn with the kernel.',
  );
}
