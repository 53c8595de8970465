// A device's operations on all outputs at once are those of a batch: X·W, Xᵀ·U, Hessian products and the Gram matrix. A
// measure and a Newton step take them all, for two folds side by side. Part of suite.js.
import { range } from '../../src/linalg/vector.js';
import { Oracle } from './oracle.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

export async function batchOperations({ problem, backend, origin, near }) {
  const { weights, sizes, outputs } = problem;
  const start = near(origin.point, 0.5);
  const ridge = Float64Array.from(
    { length: sizes.length * outputs },
    (_, v) => 0.3 * sizes[Math.floor(v / outputs)] ** 2,
  );
  const parts = [0, 1].map((fold) =>
    [false, true].map((isHeldOut) => weights.map((weight, i) => ((i % 3 === fold) === isHeldOut ? weight : 0))),
  );
  const folds = parts.map(([own, held]) => ({
    roles: own.map((weight, i) => weight / sum(own) - held[i] / sum(held)),
  }));
  const terms = { l1: 0, l2: ridge, lower: -Infinity, upper: Infinity };
  const batch = await backend.device.batches.open({ terms, l1: 0, l2: 1, folds, problems: 2, start });
  const common = {
    l1: 0,
    l2: 1,
    curvature: 0.25,
    forcingTerm: 1e-10,
    damping: 0,
    before: 0,
    stretch: 0,
    evaluates: true,
  };
  const orders = (round) => [0, 1].map((fold) => ({ ...common, fold, ...round(fold) }));
  const measures = await batch.advance(
    orders(() => ({ source: 0, accepts: false, solves: false, length: 0 })),
    0,
  );
  await batch.advance(
    orders((source) => ({ source, accepts: true, solves: true, length: 1 })),
    60,
  );

  const isNear = (what, actual, expected, error) => {
    if (!(Math.abs(actual - expected) <= error)) throw new Error(`${what} is ${actual}, not ${expected}`);
  };
  for (const [fold, point] of (await batch.points(true)).entries()) {
    const [training, heldOut] = parts[fold].map((own) => new Oracle({ ...problem, weights: own }));
    const { loss, gradient } = training.snapshot(start);
    isNear('the loss', measures[fold].loss, loss, 1e-5 * loss);
    isNear('the held-out loss', measures[fold].heldOut.loss, heldOut.snapshot(start).loss, 1e-5 * loss);
    const along = training.snapshot(start.map((value, v) => value + 1e-6 * (point[v] - value))).gradient;
    for (const v of range(point.length)) {
      const model = gradient[v] + (along[v] - gradient[v]) / 1e-6 + (ridge[v] ?? 0) * point[v];
      isNear("the model's slope after a Newton step", model, 0, 2e-4 * (sizes[Math.floor(v / outputs)] ?? 1));
    }
  }
}
