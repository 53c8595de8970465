import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnsOf } from '../../../src/backends/backend.js';
import { columnCentres, columnHessian } from '../../../src/backends/cpu/columns.js';
import { loadWhole } from '../../../src/backends/cpu/load.js';
import { copyRows } from '../../../src/backends/cpu/selection.js';
import { PACKED_SIZE } from '../../../src/backends/hessian-costs.js';
import { Machine } from '../../../src/compute/machine.js';
import { Random } from '../../../src/data/random.js';
import { dot, gather, range } from '../../../src/linalg/vector.js';
import { logistic } from '../../../src/problem/losses/logistic.js';
import { withIntercept } from '../../../src/problem/problem.js';
import { evenSample } from '../../../src/solvers/auto/curvature.js';
import { expectClose as expectListsClose } from '../../model/support.js';
import { dense, sparse, withHost } from '../../solvers/paper/support.js';
import { cases, makeCase, plainHessianProduct, plainSnapshot, sharesOf } from './plain.js';

const expectClose = (actual, expected, tolerance = 1e-12) => expectListsClose([...actual], [...expected], tolerance);
const forAll = (check) =>
  fc.assert(fc.asyncProperty(cases, (given) => withHost(given.problem, (loaded) => check(given, loaded))));
const everyOther = (count) => range(Math.ceil(count / 2)).map((k) => 2 * k);

test('a snapshot is the plain one, with a kernel for the loss or without', () =>
  forAll(async (given, { host }) => {
    const plain = plainSnapshot(given);
    const unregistered = { ...given.problem, loss: { ...given.problem.loss, kernel: undefined } };
    const check = ({ loss, gradient, derivatives }) =>
      expectClose([loss, ...gradient, ...derivatives], [plain.loss, ...plain.gradient, ...plain.derivatives]);
    check(await host.snapshot(given.point));
    await withHost(unregistered, async (other) => check(await other.host.snapshot(given.point)));
  }));

test('what lies past the end of a row or of the matrix has no effect', () =>
  fc.assert(
    fc.asyncProperty(cases, async (given) => {
      const machine = await Machine.open();
      // These bits are NaN as values, and far out of range as indices.
      await machine.scoped((scope) => scope.raw(Int32Array, 2 ** 16).fill(-2));
      const { host } = await loadWhole(machine, given.problem);
      expectClose((await host.snapshot(given.point)).gradient, plainSnapshot(given).gradient);
      machine.close();
    }),
  ));

test('loading gives the snapshot at zero with the best intercepts, and the column moments', () =>
  forAll(({ problem, table }, { host, origin }) => {
    const { cols } = host;
    const plain = plainSnapshot({ problem, table, point: origin.point });
    const weights = cols * problem.outputs;
    expectClose(
      [origin.loss, ...origin.gradient.subarray(0, weights)],
      [plain.loss, ...plain.gradient.subarray(0, weights)],
    );
    if (origin.point[weights] !== 0) expectClose(plain.gradient.subarray(weights), new Float64Array(problem.outputs));
    const mean = (term) => dot(sharesOf(problem), Float64Array.from(table, term));
    for (let j = 0; j < cols; j++) {
      const centre = problem.intercept ? mean((row) => row[j]) : 0;
      expectClose(
        [host.columns.centre[j], host.columns.spread[j]],
        [centre, mean((row) => (row[j] - centre) ** 2) || 1],
      );
    }
  }));

test('the conjugate and the loss meet Fenchel’s equality at the derivatives', () =>
  forAll(async ({ point }, { host }) => {
    const { loss, gradient, derivatives } = await host.snapshot(point);
    expectClose(
      [await host.rows.conjugate(derivatives, 1), await host.rows.conjugate(derivatives, 0)],
      [dot(gradient, point) - loss, 0],
    );
  }));

test('the logistic kernel keeps its relative accuracy far into the tails', () => {
  const margins = [0, -0, 1e-300, 1e-9, 0.3, 0.88, 0.89, 5, 36, 80, 700].flatMap((z) => [z, -z]);
  const problem = {
    X: dense([[1], [1]]),
    loss: logistic,
    outputs: 1,
    targets: Float64Array.of(1, -1),
    intercept: false,
  };
  return withHost(problem, ({ host: { rows, machine } }) => {
    for (const count of [1, 300]) {
      const ones = machine.scope.floats(new Float64Array(count).fill(1));
      for (const margin of margins) {
        const z = machine.scope.floats(new Float64Array(count).fill(margin));
        const plain = Float64Array.of(margin);
        const ratio = rows.evaluate(z, ones, ones, count) / count / logistic.evaluate(plain, ones, 0, 1);
        expectClose([ratio, z[count - 1] / plain[0]], [1, 1], 1e-14);
      }
    }
  });
});

test('row lengths are those in the metric, about the centre', () =>
  forAll(async ({ table }, { host }) => {
    const features = everyOther(host.cols);
    const [centre, metric] = [Float64Array.from(features, (j) => j / 7), Float64Array.from(features, (j) => 1 + j)];
    const lengths = host.machine.scope.raw(Float64Array, table.length);
    await host.rowLengths(undefined, { features, centre, metric }, lengths);
    expectClose(
      lengths,
      table.map((row) => features.reduce((sum, j, k) => sum + (row[j] - centre[k]) ** 2 / metric[k], 0)),
    );
  }));

async function expectCopyToAgree({ problem, table, point }, host) {
  const features = everyOther(host.cols);
  const local = gather(point, withIntercept(features, host.cols), problem.outputs);
  const plain = plainSnapshot({ problem, table: table.map((row) => row.filter((_, j) => j % 2 === 0)), point: local });
  expectClose((await (await host.restrict({ features })).snapshot(local)).gradient, plain.gradient);
}

test('copies of columns and of rows hold the same entries', () =>
  forAll(async (given, { host }) => {
    await expectCopyToAgree(given, host);
    const copy = await copyRows(host, host.machine.scope, everyOther(given.table.length));
    const wanted = (host.matrix.sparse ? sparse : dense)(given.table.filter((_, i) => i % 2 === 0));
    for (const field of ['values', 'indices', 'indptr'])
      expect([...(copy[field] ?? [])]).toEqual([...(wanted[field] ?? [])]);
  }));

const large = { loss: 'logistic', intercept: true, seed: 5 };

test('a sparse matrix large enough for many lanes is copied whole', () => {
  const given = makeCase({ ...large, rows: 130_000, cols: 42, isSparse: true });
  return withHost(given.problem, ({ host }) => expectCopyToAgree(given, host));
});

const asGram = (precise) => async (host, scope, features, sample) =>
  (await host.curvature(sample).hessian(scope, features, { form: 'gram', precise })).hessian;

const forms = {
  'a float64 Gram matrix': [asGram(true), 1e-11],
  'a rounded Gram matrix': [asGram(false), 1e-3],
  columns: [columnHessian, 1e-5],
};

async function expectHessian(form, given, host, features) {
  const [build, tolerance] = forms[form];
  const { scope } = host.machine;
  const random = new Random(1);
  const sample = await evenSample(host, scope, await host.snapshot(given.point), Infinity, random);
  const hessian = await build(host, scope, features, sample);
  const centre = form === 'columns' ? columnCentres(host, features) : columnsOf(host, features).centre;
  const vector = Float64Array.from({ length: hessian.size }, () => random.normal());
  const product = plainHessianProduct(given, features, centre, vector);
  expectClose(await hessian.times(vector), product, tolerance);
  const scaled = (values, factor) => values.map((value) => factor * value);
  for (const size of [1e-200, 1e200])
    expectClose(scaled(await hessian.times(scaled(vector, size)), 1 / size), product, tolerance);
  const last = vector.map((_, v) => Number(v === hessian.size - 1));
  expectClose([hessian.diagonal.at(-1)], [plainHessianProduct(given, features, centre, last).at(-1)], tolerance);
  if (!hessian.isWhole) return;
  const updated = hessian.copy(scope);
  updated.addOuterProduct(vector, 1 / dot(vector, vector));
  expectClose(
    await updated.times(vector),
    product.map((value, v) => value + vector[v]),
    tolerance,
  );
  expectClose(await hessian.times(vector), product, tolerance);
}

test.each(Object.keys(forms))('the Hessian as %s multiplies as the plain one does', (form) =>
  forAll((given, { host }) => expectHessian(form, given, host, everyOther(host.cols))),
);

test.each(
  Object.keys(forms).flatMap((form) => [
    [form, false],
    [form, true],
  ]),
)('a large Hessian as %s does too (sparse: %s)', (form, isSparse) => {
  const given = makeCase({ ...large, rows: 2500, cols: PACKED_SIZE + 3, isSparse });
  given.point = given.point.map((value) => value / 20);
  return withHost(given.problem, ({ host }) => expectHessian(form, given, host, range(host.cols)));
});
