// The operations on all outputs at once, against plain sums over a problem's `table`. Part of suite.js.
import { range } from '../../src/linalg/vector.js';
import { dropFlatRows, evenSample } from '../../src/solvers/auto/curvature.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

export async function blockOperations({ problem, backend, origin, oracle, random, near, agree }) {
  const { table, outputs, sizes } = problem;
  const { scope } = backend.machine;
  const places = range(sizes.length + 1);
  const list = scope.ints(range(table.length).filter((i) => i % 3 !== 0));
  const weights = scope.floats(Float64Array.from(list, () => random.uniform()));
  const zeros = new Float64Array(origin.point.length);
  const point = near(origin.point, 1);
  const rows = Array.from(list, (i) => [...table[i], 1]);
  const isNear = (what, actual, expected, scale, tolerance) => {
    if (!(Math.abs(actual - expected) <= tolerance * scale)) throw new Error(`${what} is ${actual}, not ${expected}`);
  };

  const margins = scope.raw(Float64Array, list.length * outputs);
  await backend.margins(point, list, margins);
  for (const [at, margin] of margins.entries()) {
    const plain = sum(rows[Math.floor(at / outputs)].map((x, j) => x * point[j * outputs + (at % outputs)]));
    isNear('a margin', margin, plain, 1, 1e-5);
  }

  const plainSums = zeros.map((_, v) =>
    sum(rows.map((x, t) => weights[t] * margins[t * outputs + (v % outputs)] * x[Math.floor(v / outputs)])),
  );
  agree('a weighted sum', await backend.accumulate(list, margins, weights), plainSums, zeros, places, -1);

  const snapshot = await backend.snapshot(point, { exact: true });
  const curvature = backend.curvature(dropFlatRows(await evenSample(backend, scope, snapshot, Infinity, random)));
  const direction = near(zeros, 1);
  const gradientAt = (t) => oracle.snapshot(point.map((value, v) => value + t * direction[v])).gradient;
  const [ahead, behind] = [gradientAt(1e-6), gradientAt(-1e-6)];
  for (const precise of [true, false]) {
    for (const [v, product] of (await curvature.times(direction, precise)).entries())
      isNear(
        'a Hessian product',
        product,
        (ahead[v] - behind[v]) / 2e-6,
        sizes[Math.floor(v / outputs)] ?? 1,
        precise ? 1e-7 : 1e-4,
      );
  }

  const centred = rows.map((x) => x.map((value, j) => value - (backend.columns.centre[j] ?? 0)));
  for (const precise of [true, false]) {
    const { entries, stride } = await backend.gram(scope, list, weights, precise);
    for (const a of places) {
      for (const b of range(a + 1)) {
        const scale = list.length * (sizes[a] ?? 1) * (sizes[b] ?? 1);
        isNear(
          'a Gram entry',
          entries[a * stride + b],
          sum(centred.map((x, t) => weights[t] * x[a] * x[b])),
          scale,
          precise ? 1e-12 : 1e-3,
        );
      }
    }
  }
}
