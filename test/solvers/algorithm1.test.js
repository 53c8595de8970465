import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { readDataFile } from '../../src/io/read-file.js';
import { losses } from '../../src/problem/losses/index.js';
import { Penalty } from '../../src/problem/penalty.js';
import { l1Ball } from '../../src/problem/regularizers/l1-ball.js';
import { userProx } from '../../src/problem/regularizers/user-prox.js';
import { Sampler } from '../../src/solvers/sampling.js';
import { dataFile, testWithData } from '../support/needs.js';
import { box, dense, solve, sparse } from './paper/support.js';

const random = new Random(5);
const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
/** 80 rows of rank 8, with each column four times over. */
const table = Array.from({ length: 80 }, (_, i) => {
  const x = Array.from({ length: 8 }, (_, j) => (j === i % 8 || random.uniform() < 0.2 ? random.normal() : 0));
  return [1, -1, 1, 0.5].flatMap((scale) => x.map((value) => scale * value));
});
const y = Float64Array.from(table, (x) => Math.sign(x[0] - x[1] + x[2] + random.normal()));
const problem = { X: sparse(table), loss: losses.logistic, outputs: 1, targets: y, intercept: false };

const gradient = (i, w) => table[i].map((value) => (-y[i] * value) / (1 + Math.exp(y[i] * dot(table[i], w))));
const meanLoss = (w) => table.reduce((sum, x, i) => sum + Math.log1p(Math.exp(-y[i] * dot(x, w))), 0) / table.length;
const soft = (w, threshold) => w.map((value) => Math.sign(value) * Math.max(Math.abs(value) - threshold, 0));

function projectBySorting(w, radius) {
  const sizes = w.map(Math.abs).sort((a, b) => b - a);
  let sum = 0;
  const thresholds = sizes.map((size, k) => {
    sum += size;
    return (sum - radius) / (k + 1);
  });
  return soft(w, Math.max(0, ...thresholds));
}

/** The paper's pseudocode on plain arrays. It shares only the random numbers with the solver. */
function asPrinted({ sampling, prox, epochs }) {
  const n = table.length;
  const mean = (vectors) => vectors[0].map((_, j) => vectors.reduce((sum, v) => sum + v[j], 0) / vectors.length);
  const L = table.map((x) => dot(x, x) / 4);
  const p = L.map((Li) => (sampling === 'uniform' ? 1 / n : Li / L.reduce((a, b) => a + b)));
  const eta = 1 / Math.max(...L.map((Li, i) => Li / (n * p[i])));
  const [sampler, stream] = [new Sampler(Float64Array.from(p)), new Random(0)];
  const snapshots = [table[0].map(() => 0)];
  while (snapshots.length <= epochs) {
    const snapshot = snapshots.at(-1);
    const xi = mean(table.map((_, i) => gradient(i, snapshot)));
    let w = snapshot;
    const iterates = [...sampler.draw(n, 1, stream).units].map((i) => {
      const [now, then] = [gradient(i, w), gradient(i, snapshot)];
      const v = xi.map((full, j) => (now[j] - then[j]) / (n * p[i]) + full);
      w = prox(
        w.map((value, j) => value - eta * v[j]),
        eta,
      );
      return w;
    });
    snapshots.push(mean(iterates));
  }
  return snapshots;
}

test.each([
  ['vrpsg', 'lipschitz', 0, new Penalty(l1Ball(2)), (w) => projectBySorting(w, 2)],
  ['vrpsg', 'uniform', 0, new Penalty(l1Ball(2)), (w) => projectBySorting(w, 2)],
  ['prox-svrg', 'lipschitz', 0.02, box({ l1: 0.02 }), (w, eta) => soft(w, 0.02 * eta)],
])('%s with %s sampling is Algorithm 1 as printed', async (method, sampling, l1, penalty, prox) => {
  const objective = (w) => meanLoss(w) + l1 * dot(w, w.map(Math.sign));
  const expected = asPrinted({ sampling, prox, epochs: 4 }).map((w) => expect.closeTo(objective(w), 13));
  for (const X of [sparse(table), dense(table)]) {
    const { report } = await solve({ ...problem, X }, penalty, { method, sampling, maxPasses: 12, trace: true });
    expect(report.trace.map((entry) => entry.objective)).toEqual(expected);
  }
});

test('sgd takes projected steps of η₀/√k on uniform rows', async () => {
  const { units } = new Sampler(new Float64Array(table.length).fill(1)).draw(3 * table.length, 1, new Random(0));
  let w = table[0].map(() => 0);
  for (const [k, i] of units.entries()) {
    const moved = gradient(i, w).map((slope, j) => w[j] - (0.7 * slope) / Math.sqrt(k + 1));
    w = projectBySorting(moved, 2);
  }
  for (const X of [sparse(table), dense(table)]) {
    const settings = { method: 'sgd', step: 0.7, maxPasses: 3, trace: true };
    const { report } = await solve({ ...problem, X }, new Penalty(l1Ball(2)), settings);
    expect(report.trace.at(-1).objective).toBeCloseTo(meanLoss(w), 12);
  }
});

test.each([
  ['vrpsg', new Penalty(l1Ball(2))],
  ['prox-svrg', box({ l1: 0.02 })],
])('the gap of %s falls geometrically on rank-deficient data', async (method, penalty) => {
  const { report } = await solve(problem, penalty, { method, tol: 1e-12, trace: true });
  expect(report.converged).toBe(true);
  // Even at a rate of 1/k², each factor of a thousand would take 30 times as long as the one before.
  const [first, second, third, fourth] = [1e-2, 1e-5, 1e-8, 1e-11].map((level) =>
    report.trace.findIndex(({ gap }) => gap < level),
  );
  for (const epochs of [third - second, fourth - third]) expect(epochs).toBeLessThanOrEqual(2 * (second - first));
  expect(report.contraction).toBeLessThan(0.7);
});

testWithData('vrpsg certifies 1e-10 on classic with unit rows within 40 passes', async () => {
  const { X, y } = await readDataFile(dataFile('classic.svm.gz'));
  const targets = Float64Array.from(y, (label) => (label <= 2 ? 1 : -1));
  const classic = { X, loss: losses.logistic, outputs: 1, targets, intercept: false, normalizeRows: true };
  for (const seed of [0, 1, 2]) {
    const { report } = await solve(classic, new Penalty(l1Ball(10)), { tol: 1e-10, maxPasses: 40, seed });
    expect(report).toMatchObject({ converged: true, objective: expect.closeTo(0.54683769584, 10) });
  }
});

/** Without the words that occur only once or twice, which are four fifths of a step's work. */
async function readClassic() {
  const { X: all, y } = await readDataFile(dataFile('classic.svm.gz'));
  const counts = new Int32Array(all.cols);
  for (const j of all.indices) counts[j]++;
  let cols = 0;
  const places = counts.map((count) => (count > 2 ? cols++ : -1));
  const isKept = (_, at) => places[all.indices[at]] >= 0;
  const before = [0];
  for (const j of all.indices) before.push(before.at(-1) + Number(places[j] >= 0));
  const indices = all.indices.filter(isKept).map((j) => places[j]);
  const X = {
    rows: all.rows,
    cols,
    indptr: all.indptr.map((at) => before[at]),
    indices,
    values: all.values.filter(isKept),
  };
  const targets = Float64Array.from(y, (label) => (label <= 2 ? 1 : -1));
  return { X, loss: losses.logistic, outputs: 1, targets, intercept: true, normalizeRows: true };
}

testWithData('with an intercept, minibatches on classic take few more passes than single rows', async () => {
  const classic = await readClassic();
  const passes = async (batch) => (await solve(classic, new Penalty(l1Ball(10)), { batch })).report.passes;
  const single = await passes(1);
  expect(await passes(16)).toBeLessThan(1.3 * single);
  expect(await passes(256)).toBeLessThan(2 * single);
});

testWithData('a limit on the passes that the method keeps to does not cut short the test of its result', async () => {
  const classic = await readClassic();
  const ontoSphere = (w) => {
    const shrinkage = Math.min(3 / Math.sqrt(dot(w, w)), 1);
    return w.map((value) => shrinkage * value);
  };
  // The Newton steps that judge this problem need over 60 passes of their own.
  const { report } = await solve(classic, new Penalty(userProx(ontoSphere)), { batch: 256, maxPasses: 30 });
  expect(report).toMatchObject({ converged: true, stoppedBy: 'newton-decrement' });
});
