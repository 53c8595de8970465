import fc from 'fast-check';
import { test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { Cholesky } from '../../src/linalg/cholesky.js';
import { dot } from '../../src/linalg/vector.js';
import { expectClose } from '../model/support.js';

function gram(size, rank, seed) {
  const random = new Random(seed);
  const vectors = Array.from({ length: size }, () => Float64Array.from({ length: rank }, () => random.normal()));
  const rows = vectors.map((a) => Float64Array.from(vectors, (b) => dot(a, b)));
  return { rows, factor: new Cholesky(Float64Array.from(rows.flatMap((row) => [...row])), size, 1e-10) };
}

test('solves what is left of a system as variables are removed', () =>
  fc.assert(
    fc.property(fc.nat(), fc.uniqueArray(fc.nat(7), { maxLength: 7 }), (seed, removed) => {
      const { rows, factor } = gram(8, 20, seed);
      const x = Float64Array.from(rows, (_, k) => (removed.includes(k) ? 0 : k + 1));
      factor.factor();
      for (const k of removed) factor.remove(k);
      expectClose([...factor.solve(Float64Array.from(rows, (row) => dot(row, x)))], [...x], 1e-10);
    }),
  ));

test('solves a singular system that has a solution', () => {
  const { rows, factor } = gram(6, 3, 1);
  const x = factor.solve(rows[5]);
  expectClose(
    rows.map((row) => dot(row, x)),
    [...rows[5]],
    1e-10,
  );
});
