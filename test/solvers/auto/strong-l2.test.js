import { expect, test } from 'vitest';
import { Random } from '../../../src/data/random.js';
import { fit } from '../../../src/index.js';

/** Ten words a row, of which the first is one of two common ones that go with the label. */
function words(rows = 1500, cols = 800) {
  const random = new Random(2);
  const y = Float64Array.from({ length: rows }, () => Number(random.uniform() < 0.3));
  const stretch = Math.floor((cols - 2) / 9);
  const indices = Int32Array.from({ length: 10 * rows }, (_, at) =>
    at % 10 ? 2 + ((at % 10) - 1) * stretch + random.below(stretch) : Number(random.uniform() < 0.2 + 0.6 * y[at / 10]),
  );
  const indptr = Int32Array.from({ length: rows + 1 }, (_, i) => 10 * i);
  return { X: { rows, cols, indptr, indices, values: new Float64Array(10 * rows).fill(0.3) }, y };
}

const data = words();
const exact = (options) => fit(data, { ...options, method: 'afg', tol: 1e-9 });

test.each([
  { loss: 'logistic', l2: 0.02, intercept: false },
  { loss: 'logistic', l2: 0.02, lower: -1e6, l2Factors: Array.from({ length: 800 }, (_, j) => 1 + (j % 3)) },
  { loss: 'squared', l2: 0.05 },
  { loss: 'squared-hinge', l2: 0.2 },
])('quasi-Newton steps solve the $loss loss under a strong l2 in a few passes', async (options) => {
  const { report } = await fit(data, options);
  expect(report).toMatchObject({ route: ['quasi-newton'], stoppedBy: 'duality-gap' });
  expect(report.passes).toBeLessThan(10);
  expect(report.objective / (await exact(options)).report.objective).toBeCloseTo(1, 5);
});

test('they give way at a bound', async () => {
  const options = { loss: 'logistic', l2: 0.02, lower: 0 };
  const { report } = await fit(data, options);
  expect(report.route).toEqual(['dual-ascent']);
  expect(report.objective / (await exact(options)).report.objective).toBeCloseTo(1, 5);
});

test('with many unlikely classes, the gap is of the size of the error', async () => {
  const random = new Random(4);
  const [rows, cols, classes] = [1500, 8, 150];
  const X = {
    rows,
    cols,
    values: new Float64Array(rows * cols).map((_, at) => random.normal() + ((at / cols) % 5) / 4),
  };
  const y = Array.from({ length: rows }, (_, i) => i % classes);
  const { report } = await fit({ X, y }, { loss: 'softmax', l2: 0.01, tol: 1e-4 });
  const optimum = (await fit({ X, y }, { loss: 'softmax', l2: 0.01, tol: 1e-12 })).report.objective;
  expect(report.objective - report.gap).toBeLessThanOrEqual(optimum);
  expect(report.gap).toBeLessThan(10 * (report.objective - optimum));
});
