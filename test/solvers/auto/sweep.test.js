import { expect, test } from 'vitest';
import { fit } from '../../../src/index.js';
import { toCsr } from '../../model/support.js';
import { describeInBlocks } from '../../support/layouts.js';
import { plainObjective, randomProblem } from './random-problems.js';
import { expectSameOptimum } from './support.js';

const BATCH = 50;

async function checkProblem(seed) {
  const { data, options, isSparse } = randomProblem(seed);
  const solve = (extra) =>
    fit({ ...data, X: isSparse ? toCsr(data.X) : data.X }, { ...options, backend: 'cpu', ...extra });
  const model = await solve({}).catch((error) => {
    // A feature with no penalty may separate the classes.
    if (error.code !== 'no-solution' || !options.penaltyFactors?.includes(0)) throw error;
  });
  if (!model) return;
  const { report } = model;
  expect(report.converged, `seed ${seed}: ${JSON.stringify(report)}`).toBe(true);
  expect(Math.abs(plainObjective(data, options, model) - report.objective), `seed ${seed}`).toBeLessThan(
    1e-7 * report.objective + 1e-13,
  );
  for (const tol of [1e-2, 1e-9]) {
    const other = (await solve({ tol, maxPasses: 100 })).report;
    if (other.converged || other.gap !== null) expectSameOptimum(report, other);
  }
}

test.each([0, 1, 2])('awkward problems converge, with true objectives and true gaps (batch %i)', async (batch) => {
  for (let seed = batch * BATCH; seed < (batch + 1) * BATCH; seed++) await checkProblem(seed);
});

test.each([
  ['an SVM whose rows are nearly all zero', 834],
  ['a group ball on separable classes', 288],
  ['a group penalty on wide, uncentred columns', 4030],
  ['a squared hinge on huge columns', 3164],
  ['a loss of zero under l2, on a polyhedron', 727],
  ['a loss of nearly zero under l2, on a polyhedron', 721],
])('%s converges', (_, seed) => checkProblem(seed));

describeInBlocks(() => {
  test('awkward problems converge, with true objectives and true gaps', async () => {
    for (let seed = 0; seed < BATCH; seed++) await checkProblem(seed);
  });
});
