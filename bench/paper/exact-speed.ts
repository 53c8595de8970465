// The sparse exact steps beside a plain version that touches every weight at every step, on the same draws.
import type { EpochPlan } from '../../src/backends/backend.js';
import type { CpuBackend } from '../../src/backends/cpu/backend.js';
import { withLoaded } from '../../src/backends/open.js';
import type { CsrMatrix } from '../../src/data/matrix.js';
import { Random } from '../../src/data/random.js';
import { Penalty } from '../../src/problem/penalty.js';
import type { Regularizer } from '../../src/problem/regularizer.js';
import { l1Ball } from '../../src/problem/regularizers/l1-ball.js';
import { separable } from '../../src/problem/regularizers/separable.js';
import { rowSmoothness, summarize } from '../../src/solvers/paper/lipschitz.js';
import { frameFor } from '../../src/solvers/paper/step-sizes.js';
import { Sampler } from '../../src/solvers/sampling.js';
import { duration, markdownTable, printSection, scientific, times } from '../support/print.js';
import { paperProblem, RADIUS } from './data.js';

const EPOCHS = 5;
const LAMBDA = 0.001;

interface Case {
  name: string;
  regularizer: Regularizer;
  /** What the prox takes off each |wⱼ|, for the plain version. */
  threshold(w: Float64Array, step: number, scratch: Float64Array): number;
}

/** One pass over w with a running lower bound (Condat's filter), then Michelot's iteration on the few sizes left. */
function ballThreshold(w: Float64Array, _step: number, sizes: Float64Array): number {
  let count = 0;
  let excess = -RADIUS;
  for (let j = 0; j < w.length; j++) {
    const size = Math.abs(w[j]);
    if (size * count <= excess) continue;
    sizes[count++] = size;
    excess += size;
  }
  for (let before = Infinity; excess > 0 && count < before; ) {
    const bound = excess / count;
    before = count;
    count = 0;
    excess = -RADIUS;
    for (let k = 0; k < before; k++) {
      if (sizes[k] <= bound) continue;
      excess += sizes[k];
      sizes[count++] = sizes[k];
    }
  }
  return Math.max(excess / count, 0);
}

const CASES: Case[] = [
  { name: `l1 ball, τ = ${RADIUS}`, regularizer: l1Ball(RADIUS), threshold: ballThreshold },
  {
    name: `l1 penalty, λ = ${LAMBDA}`,
    regularizer: separable({ l1: LAMBDA, lower: -Infinity, upper: Infinity }),
    threshold: (_, step) => step * LAMBDA,
  },
];

/** An O(d) epoch written for this loss and this prox alone, and so quicker than the library's `plainInnerSteps`. */
function plainEpoch({ matrix, rows, cols }: CpuBackend, { snapshot, draws }: EpochPlan, step: number, prox: Case) {
  const { indptr, indices, values } = matrix.view as CsrMatrix;
  const { gradient, derivatives = [] } = snapshot;
  const w = snapshot.point.slice(0, cols);
  const sum = new Float64Array(cols);
  const scratch = new Float64Array(cols);
  for (let t = 0; t < draws.units.length; t++) {
    const i = draws.units[t];
    let margin = 0;
    for (let at = indptr[i]; at < indptr[i + 1]; at++) margin += values[at] * w[indices[at]];
    const derivative = -rows.targets[i] / (1 + Math.exp(rows.targets[i] * margin));
    const amount = step * draws.scales[t] * rows.shares[i] * (derivative - derivatives[i]);
    for (let j = 0; j < cols; j++) w[j] -= step * gradient[j];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) w[indices[at]] -= amount * values[at];
    const threshold = prox.threshold(w, step, scratch);
    for (let j = 0; j < cols; j++) {
      const excess = Math.abs(w[j]) - threshold;
      w[j] = excess > 0 ? Math.sign(w[j]) * excess : 0;
      sum[j] += w[j];
    }
  }
  return sum.map((total) => total / draws.units.length);
}

/** The mean seconds an epoch of each version, over a run from zero, and how far apart their results ever are. */
async function race(host: CpuBackend, prox: Case) {
  const constants = await rowSmoothness(host);
  const step = 1 / summarize(constants, 'lipschitz').lP;
  const frame = frameFor({ backend: host, penalty: new Penalty(prox.regularizer) }, { step });
  const [sampler, random] = [new Sampler(constants), new Random(0)];
  const found = { sparse: 0, plain: 0, difference: 0 };
  let point: Float64Array = new Float64Array(host.cols + 1);
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    const [snapshot, draws] = [await host.snapshot(point), sampler.draw(host.rows.count, 1, random)];
    const plan = { ...frame, snapshot, draws, batch: 1, averageFrom: 0 };
    const start = performance.now();
    const sparse = await host.innerSteps(plan);
    const between = performance.now();
    const plain = plainEpoch(host, plan, step, prox);
    found.plain += (performance.now() - between) / 1000 / EPOCHS;
    found.sparse += (between - start) / 1000 / EPOCHS;
    if (!sparse) throw new Error('the backend has no sparse steps for this plan');
    for (const [j, value] of plain.entries())
      found.difference = Math.max(found.difference, Math.abs(value - sparse[j]));
    point = sparse;
  }
  return found;
}

/** Prints the table. It needs SVRG_DATA. */
export async function exactSpeed(): Promise<void> {
  const rows: string[][] = [];
  await withLoaded(await paperProblem('classic'), { threads: 1 }, async ({ host }) => {
    for (const prox of CASES) {
      const { sparse, plain, difference } = await race(host as CpuBackend, prox);
      rows.push([prox.name, duration(sparse), duration(plain), times(plain / sparse), scientific(difference)]);
    }
    host.machine.close();
  });
  printSection(
    'The exact steps of Algorithm 1 on classic',
    markdownTable(['case', 'sparse steps', 'plain O(d) steps', 'speed-up', 'largest difference'], rows),
    `The mean of the first ${EPOCHS} epochs, with no warm-up, on one thread.`,
  );
}
