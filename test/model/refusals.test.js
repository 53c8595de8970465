import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cv, fit, path, SvrgError } from '../../src/index.js';
import { expectPlainJson, expectRefusal, toCsr } from './support.js';

const X = [
  [1, 0],
  [0, 2],
  [3, 1],
  [1, 1],
];
const y = [0, 1, 1, 0];
const csr = toCsr(X);
const many = Array.from({ length: 30 }, (_, i) => [i]);

test.each([
  [undefined, /the data must be \{ X, y \}/],
  [X, /the data must be \{ X, y \}/],
  [{ X }, /has no y/],
  [{ X: [], y: [] }, /no rows/],
  [{ X: [[], []], y: [0, 1] }, /no features/],
  [{ X: [1, 2, 3, 4], y }, /X\[0\] must be a row/],
  [{ X: X.with(2, [1]), y }, /X\[2\] has length 1, but X\[0\] has length 2/],
  [{ X: X.with(1, [0, '2']), y }, /X\[1\]\[1\] is "2", not a number/],
  [{ X: X.with(1, [null, 2]), y }, /X\[1\]\[0\] is null/],
  [{ X: X.with(3, [1, Number.NaN]), y }, /NaN in row 3, column 1/],
  [{ X: { rows: 4, cols: 2, values: new Float64Array(7) }, y }, /length 7, but X is 4 × 2/],
  [{ X: { ...csr, rows: 4.5 }, y }, /X.rows must be a whole number/],
  [{ X: { ...csr, indptr: undefined }, y }, /X.indptr must be an array/],
  [{ X: { ...csr, indptr: csr.indptr.subarray(1) }, y }, /one more than the rows/],
  [{ X: { ...csr, indptr: csr.indptr.with(0, 1) }, y }, /must start at 0/],
  [{ X: { ...csr, indptr: csr.indptr.with(2, 0) }, y }, /falls from 1 to 0 at row 1/],
  [{ X: { ...csr, indptr: csr.indptr.with(4, 9) }, y }, /ends at 9, but X.indices has length 6/],
  [{ X: { ...csr, indices: csr.indices.with(1, 2) }, y }, /X.indices\[1\], in row 1, is 2/],
  [{ X: { ...csr, indices: [...csr.indices].with(1, 0.5) }, y }, /X.indices\[1\] is 0.5/],
  [{ X, y: [0, 1] }, /y has length 2, but the data's row count is 4/],
  [{ X, y: y.with(2, Infinity) }, /y\[2\] is Infinity/],
  [{ X, y: y.with(2, 1e200) }, /y\[2\] is 1e\+200.*rescaled/],
  [{ X, y: ['a', 'b', null, 'a'] }, /y\[2\] is null/],
  [{ X, y: X.with(1, [0, Number.NaN]) }, /y\[1\]\[1\] is NaN/],
  [{ X, y: ['a', 'a', 'a', 'a'] }, /only one class, "a"/],
  [{ X, y: ['a', 'b', 'b', 'a'], weights: [1, 0, 0, 1] }, /only one class among the rows of positive weight/],
  [{ X, y: ['a', 'a', 'b', 'b'], weights: [1, 1, 1, Number.NaN] }, /`weights`\[3\] is NaN/],
  [{ X, y, weights: [1, -1, 1, 1] }, /`weights`\[1\] is -1; it cannot be negative/],
  [{ X, y, weights: [0, 0, 0, 0] }, /all zero/],
  [{ X, y, weights: [1] }, /`weights` has length 1/],
  [{ X, y, sampleWeight: y }, /sampleWeight; row weights go in `weights`/],
  [{ X, y, featureNames: ['a'] }, /featureNames must hold a string for each of the 2/],
  [{ X: many, y: many.map(([i]) => `row ${i}`) }, /30 distinct values, too many to be classes/],
])('bad data is refused with its cause and place: %#', (data, message) =>
  expectRefusal(() => fit(data, { l2: 1 }), 'input', message),
);

test.each([
  [null, /options must be an object/],
  [{ l1ball: 1 }, /unknown option `l1ball`; did you mean `l1Ball`/],
  [{ tolerance: 1 }, /did you mean `tol`/],
  [{ constructor: 1 }, /unknown option `constructor`/],
  [{ weights: y }, /beside X and y/],
  [{ folds: 3 }, /belongs to cv/],
  [{ l1Ball: -1 }, /`l1Ball` must be a finite number, 0 or more, not -1/],
  [{ l1: '0.1' }, /not "0.1"/],
  [{ l2: Number.NaN }, /not NaN/],
  [{ tol: 0 }, /`tol` must be a number above 0/],
  [{ threads: 1.5 }, /`threads` must be a whole number/],
  [{ loss: 'cauchy' }, /`loss` must be one of squared, logistic/],
  [{ intercept: 0 }, /true or false/],
  [{ l1: 1, l1Ball: 1 }, /`l1Ball` cannot be combined with `l1`/],
  [{ simplex: 1, l1: 0.5 }, /`simplex` cannot be combined with `l1`/],
  [{ loss: 'hinge' }, /needs `l2` above 0/],
  [{ loss: 'hinge', l2: 1, lower: 0, method: 'vrpsg' }, /takes `lower` and `upper` only with `method` auto/],
  [{ loss: 'hinge', l2: 1, l1: 1 }, /takes only `l2`, `linear` and bounds, not `l1`/],
  [{ l2Factors: [1, 2] }, /`l2Factors` needs `l2`/],
  [{ l2: 1, l2Factors: [1, 2], prox: () => {} }, /`l2Factors` cannot be combined with `prox`/],
  [{ lower: 1, upper: 0 }, /`lower` \(1\) is above `upper` \(0\)/],
  [{ lower: Infinity }, /`lower` is Infinity/],
  [{ groups: [0, 1] }, /`groups` needs/],
  [{ l2: 1, penaltyFactors: [0, 1] }, /does not act on `l2`/],
  [{ step: 0.1 }, /`step` is for the paper's methods/],
  [{ method: 'afg', batch: 2 }, /`batch` does not apply to afg/],
  [{ loss: 'squared', positive: 1 }, /`positive` is for classes/],
  [{ target: 'y' }, /this data is a matrix/],
])('bad options are refused by name: %o', (options, message) =>
  expectRefusal(() => fit({ X, y }, options), 'usage', message),
);

test.each([
  [{ linear: [1] }, /`linear` has 1 value, but there are 2 features/],
  [{ linear: [1, Number.NaN] }, /`linear`\[1\] is NaN/],
  [{ lower: [0, 2], upper: 1 }, /above `upper` \(1\) for feature 1/],
  [{ l1: 1, penaltyFactors: [1, -1] }, /`penaltyFactors`\[1\] is -1/],
  [{ l1Inf: 1, groups: ['a', 'a'], penaltyFactors: [1, 2] }, /group "a" has 1 and 2/],
  [{ l1Inf: 1, groups: [0, null] }, /`groups`\[1\] is null/],
  [{ positive: 2 }, /`positive` names "2", but the labels are "0", "1"/],
  [{ positive: [0, 1] }, /and not all/],
])('options that do not fit the data are refused: %o', (options, message) =>
  expectRefusal(() => fit({ X, y }, options), 'input', message),
);

test.each([
  [path, { over: 'l1', l1Ball: 1 }, /`l1Ball` cannot be combined with `l1`/],
  [path, { values: [1], minRatio: 0.1 }, /both say where the path ends/],
  [path, { values: [] }, /`values` is empty/],
  [path, { values: [1, -1] }, /`values`\[1\] is -1/],
  [path, { penaltyFactors: [0, 0] }, /all zero/],
  [cv, { metric: 'rmse' }, /does not apply to the logistic loss/],
  [cv, { folds: 1 }, /`folds` must be a whole number, 2 or more/],
])('a search that cannot be made is refused: %#', (search, options, message) =>
  expectRefusal(() => search({ X, y }, options), 'usage', message),
);

test('labels that are all 1 are one class', () =>
  expectRefusal(() => fit({ X, y: [1, 1, 1, 1] }, { loss: 'logistic' }), 'input', /only one class, 1/));

test('any small problem gives plain JSON or an SvrgError', async () => {
  const entry = fc.constantFrom(0, 0, 1, -1, 0.5, 1000);
  const rows = fc.array(fc.tuple(entry, entry, entry, fc.nat(2), fc.constantFrom(1, 1, 2, 0)), {
    minLength: 1,
    maxLength: 12,
  });
  const term = fc.constantFrom(
    {},
    { l1: 0.1 },
    { l1Ball: 1 },
    { l1Inf: 0.1 },
    { simplex: 1 },
    { lower: 0.1 },
    { l2: 0.5 },
  );
  const more = fc.record(
    {
      loss: fc.constantFrom('squared', 'logistic', 'softmax', 'squared-hinge', 'hinge'),
      intercept: fc.boolean(),
      standardize: fc.boolean(),
      normalizeRows: fc.boolean(),
    },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(
    fc.constantFrom(fit, path, cv),
    rows,
    term,
    more,
    async (task, table, penalty, rest) => {
      const data = {
        X: table.map((row) => row.slice(0, 3)),
        y: table.map((row) => row[3]),
        weights: table.map((row) => row[4]),
      };
      const options = { ...penalty, ...rest, maxPasses: 200, ...(task !== fit && { points: 3 }) };
      await task(data, options).then(expectPlainJson, (error) => expect(error).toBeInstanceOf(SvrgError));
    },
  );
  await fc.assert(property);
});
