// The float32 matrix products under a Newton step, beside OpenBLAS's, on one thread.
import { withLoaded } from '../src/backends/open.js';
import { hasFusedMultiplyAdd } from '../src/compute/compile.js';
import { Random } from '../src/data/random.js';
import { squared } from '../src/problem/losses/squared.js';
import { evenSample } from '../src/solvers/auto/curvature.js';
import { runParts, type Shrink } from './support/choose.js';
import { askPeer } from './support/peers.js';
import { count, markdownTable, printSection, times } from './support/print.js';
import { timed, warmMedian } from './support/timing.js';

const SHAPES = [
  [20_000, 768, 100],
  [20_000, 768, 32],
  [60_000, 784, 10],
];

function ourSeconds(rows: number, cols: number, outputs: number): Promise<number> {
  const random = new Random(1);
  const X = { rows, cols, values: new Float32Array(rows * cols).map(() => random.uniform()) };
  const problem = { X, loss: squared, outputs, targets: new Float64Array(rows * outputs), intercept: false };
  return withLoaded(problem, { threads: 1 }, async ({ host, origin }) => {
    const curvature = host.curvature(await evenSample(host, host.machine.scope, origin, Infinity, random));
    const vector = origin.point.map(() => random.normal());
    const seconds = await warmMedian(timed(() => curvature.times(vector, false)));
    host.machine.close();
    return seconds;
  });
}

async function products(shrink: Shrink): Promise<void> {
  const table: string[][] = [];
  for (const [all, cols, outputs] of SHAPES) {
    const rows = shrink(all);
    const ours = await ourSeconds(rows, cols, outputs);
    const theirs = askPeer<number>('products.py', [rows, cols, outputs], { OPENBLAS_NUM_THREADS: '1' });
    const rates = [ours, theirs].map((seconds) => ((4e-9 * rows * cols * outputs) / seconds).toFixed(0));
    table.push([`${count(rows)} × ${cols}, ${outputs} outputs`, ...rates, times(theirs / ours)]);
  }
  const ours = `svrg ${hasFusedMultiplyAdd() ? 'with' : 'without'} FMA, GFLOP/s`;
  printSection('Matrix products', markdownTable(['shape', ours, 'OpenBLAS', 'ratio'], table));
}

await runParts({ products });
