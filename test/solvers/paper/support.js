import { loadWhole } from '../../../src/backends/cpu/load.js';
import { Machine } from '../../../src/compute/machine.js';
import { Random } from '../../../src/data/random.js';
import { losses } from '../../../src/problem/losses/index.js';
import { Penalty } from '../../../src/problem/penalty.js';
import { separable } from '../../../src/problem/regularizers/separable.js';
import { SmoothSession } from '../../../src/solvers/smooth-session.js';

export const box = (terms, l2, linear) =>
  new Penalty(separable({ l1: 0, lower: -Infinity, upper: Infinity, ...terms }), l2, linear);

/** CSR, from an array of rows. */
export function sparse(table) {
  const [indptr, indices, values] = [new Int32Array(table.length + 1), [], []];
  for (const [i, row] of table.entries()) {
    for (let j = 0; j < row.length; j++) if (row[j] !== 0) values[indices.push(j) - 1] = row[j];
    indptr[i + 1] = indices.length;
  }
  const shape = { rows: table.length, cols: table[0].length };
  return { ...shape, indptr, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

export const dense = (table) => ({
  rows: table.length,
  cols: table[0].length,
  values: Float64Array.from(table.flat()),
});

/** Noisy targets from three features. Row 0 is empty, rows differ in length, and every fifth weight is zero. */
export function randomProblem({ loss = 'squared', outputs = 1, rows = 120, cols = 12, density = 0.3, ...rest } = {}) {
  const { seed = 1, intercept = true, weighted = true, layout = sparse } = rest;
  const random = new Random(seed);
  const table = Array.from({ length: rows }, (_, i) =>
    Array.from({ length: cols }, () =>
      i > 0 && random.uniform() < density ? (0.5 + (i % 3) / 2) * random.normal() : 0,
    ),
  );
  const targets = table.flatMap((x) => {
    const scores = Array.from({ length: outputs }, (_, c) => x[c] - x[c + 1] + x[c + 2] / 2 + random.normal() + 0.3);
    if (loss === 'softmax') return scores.map((score) => Number(score === Math.max(...scores)));
    return loss === 'squared' ? scores : scores.map(Math.sign);
  });
  const weights = weighted ? Float64Array.from(table, (_, i) => (i + 1) % 5) : undefined;
  return { X: layout(table), loss: losses[loss], outputs, targets: Float64Array.from(targets), weights, intercept };
}

export const settingsFor = (settings) => ({
  method: 'vrpsg',
  tol: 1e-6,
  maxPasses: 3000,
  seed: 0,
  trace: false,
  ...settings,
});

export async function solve(problem, penalty, { signal, ...settings } = {}, Session = SmoothSession) {
  const session = await Session.open(problem, { backend: 'cpu', signal });
  try {
    return await session.solve(penalty, settingsFor(settings));
  } finally {
    session.close();
  }
}

export async function withHost(problem, use) {
  const machine = await Machine.open();
  try {
    return await use(await loadWhole(machine, problem));
  } finally {
    machine.close();
  }
}

export const distance = (a, b) => a.reduce((largest, value, k) => Math.max(largest, Math.abs(value - b[k])), 0);
