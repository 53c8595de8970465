// The shortcuts that the CPU takes with many outputs, against its plain float64 products.
import { expect, test } from 'vitest';
import { gradientByClass } from '../../../src/backends/cpu/class-sums.js';
import { loadWhole } from '../../../src/backends/cpu/load.js';
import { Machine } from '../../../src/compute/machine.js';
import { Random } from '../../../src/data/random.js';
import { addScaled, dot } from '../../../src/linalg/vector.js';
import { logistic } from '../../../src/problem/losses/logistic.js';
import { softmax } from '../../../src/problem/losses/softmax.js';
import { evenSample } from '../../../src/solvers/auto/curvature.js';

const random = new Random(5);
const normals = (length, size = 1) => new Float64Array(length).map(() => size * random.normal());

/** Sorted classes, uneven weights, columns far from zero, and one row far from the others. */
function classes({ rows, cols, outputs, loss = softmax, type = Float64Array }) {
  const values = type.from(normals(rows * cols), (x, at) => (at < cols ? 300 : 1) * x + (at % cols));
  const targets = new Float64Array(rows * outputs).fill(loss === softmax ? 0 : -1);
  for (let i = 0; i < rows; i++) targets[i * outputs + Math.floor((i * outputs) / rows)] = 1;
  const weights = new Float64Array(rows).map((_, i) => (i % 7 === 3 ? 0 : random.uniform()));
  return { X: { rows, cols, values }, loss, outputs, targets, weights, intercept: true };
}

async function withHost(problem, use) {
  const machine = await Machine.open();
  try {
    await use(await loadWhole(machine, problem));
  } finally {
    machine.close();
  }
}

function relativeError(found, exact) {
  const error = addScaled(found.slice(), exact, -1);
  return Math.sqrt(dot(error, error) / dot(exact, exact));
}

async function products(host, point, vector) {
  const curvature = host.curvature(
    await evenSample(host, host.machine.scope, await host.snapshot(point), Infinity, random),
  );
  return [await curvature.times(vector, false), await curvature.times(vector, true)];
}

test.each([
  { rows: 301, cols: 7, outputs: 13 },
  { rows: 700, cols: 40, outputs: 10, type: Float32Array },
  { rows: 513, cols: 16, outputs: 35, loss: logistic },
])('an int16 product with $outputs outputs is near the exact one, at any size of the vector', (shape) =>
  withHost(classes(shape), async ({ host, origin: { point } }) => {
    for (const size of [1, 1e-60, 1e60]) {
      const error = relativeError(...(await products(host, normals(point.length, 0.02), normals(point.length, size))));
      expect(error).toBeGreaterThan(1e-6);
      expect(error).toBeLessThan(3e-3);
    }
  }),
);

test('int16 gives way to float32 along the difference of two nearly equal columns', () => {
  const problem = classes({ rows: 400, cols: 2, outputs: 12 });
  const { values } = problem.X;
  for (let at = 0; at < values.length; at += 2) values[at + 1] = values[at] + 1e-3 * random.normal();
  return withHost(problem, async ({ host, origin: { point } }) => {
    const half = normals(12);
    const vector = Float64Array.from([...half, ...half.map((w) => -w), ...half.fill(0)]);
    const [quick, exact] = await products(host, point, vector);
    expect(dot(vector, quick) / dot(vector, exact)).toBeCloseTo(1, 2);
  });
});

test.each([
  { rows: 200, cols: 5, outputs: 30 },
  { rows: 333, cols: 9, outputs: 12, loss: logistic, sparse: true },
  { rows: 100, cols: 4, outputs: 6, loss: logistic, offsets: true },
])('the gradient at zero with $outputs outputs is that of a snapshot there', ({ sparse, offsets, ...shape }) => {
  const problem = { ...classes(shape), offsets: offsets && normals(shape.rows) };
  const { rows, cols } = shape;
  if (sparse) problem.X.indptr = Int32Array.from({ length: rows + 1 }, (_, i) => i * cols);
  if (sparse) problem.X.indices = Int32Array.from(problem.X.values, (_, at) => at % cols);
  return withHost(problem, async ({ host, origin }) => {
    const byClass = await gradientByClass(host.matrix, host.rows, origin.derivatives, new Float64Array(cols + 1));
    expect(byClass === undefined).toBe(offsets === true);
    expect(relativeError(origin.gradient, (await host.snapshot(origin.point)).gradient)).toBeLessThan(1e-12);
  });
});
