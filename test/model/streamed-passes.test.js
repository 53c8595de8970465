// How often a stream is read: with few resident rows for each feature, and by the folds of a cross-validation.
import { describe, expect, test } from 'vitest';
import { cv, fit } from '../../src/index.js';
import { countingSource, sortedProblem } from './large-data.js';
import { expectClose } from './support.js';

test.each([
  ['huber', 'values', 100, '2.3MB'],
  ['logistic', 'signs', 520, '9MB'],
])('the %s loss under l2 needs few passes over badly scaled columns', async (loss, target, cols, memory) => {
  const problem = sortedProblem({ rows: 4000, cols });
  const values = Float64Array.from(problem.X.values, (x, at) => x * 10 ** ((at % cols) % 5));
  const data = { X: { ...problem.X, values }, y: problem[target].map((y) => (loss === 'huber' ? 8 * y : y)) };
  const options = { loss, l2: 1e-4 };
  const { report } = await fit(data, { ...options, memory });
  expect(report.converged).toBe(true);
  expect(report.streamed.passes).toBeLessThan(80);
  expectClose(report.objective, (await fit(data, options)).report.objective, 1e-6);
});

describe('the folds of a stream', () => {
  const { X: narrow, signs, values } = sortedProblem({ rows: 6000, cols: 120 });
  const X = { ...narrow, values: Float64Array.from(narrow.values) };
  const options = { values: [0.1, 0.03, 0.01, 0.003], folds: 3, memory: '11.5MB' };

  test.each([
    ['logistic', 'l2', signs, 32],
    ['logistic', 'l1', signs, 32],
    ['squared', 'l1', values, 19],
  ])('share their passes under the %s loss and %s', async (loss, over, y, most) => {
    const source = countingSource(X);
    const given = { ...options, loss, over, standardize: true };
    const [streamed, whole] = [await cv({ X: source, y }, given), await cv({ X, y }, { ...given, memory: undefined })];
    expect(streamed.report.streamed).toBeDefined();
    expectClose(streamed.cv.means, whole.cv.means, 2e-3);
    expect(source.given / X.rows).toBeLessThan(most);
  });

  test('all end when the source fails, or at an abort', async () => {
    const [outage, controller] = [new Error('the disk is gone'), new AbortController()];
    const failing = countingSource(X, (passes) => passes > 8 && Promise.reject(outage));
    await expect(cv({ X: failing, y: signs }, options)).rejects.toBe(outage);
    const source = countingSource(X, (passes) => passes > 8 && controller.abort());
    const aborted = cv({ X: source, y: signs }, { ...options, signal: controller.signal });
    await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
    expect(source.given / X.rows).toBeLessThan(10);
  });
});
