import fc from 'fast-check';
import { test } from 'vitest';
import { Machine } from '../../src/compute/machine.js';
import { Random } from '../../src/data/random.js';
import { Cholesky } from '../../src/linalg/cholesky.js';
import { dot } from '../../src/linalg/vector.js';
import { expectClose } from '../model/support.js';

const machine = await Machine.open();

async function gram(size, rank, seed) {
  const random = new Random(seed);
  const vectors = Array.from({ length: size }, () => Float64Array.from({ length: rank }, () => random.normal()));
  const rows = vectors.map((a) => Float64Array.from(vectors, (b) => dot(a, b)));
  return { rows, factor: await Cholesky.of(machine, machine.scope, size, (i, j) => rows[i][j], 1e-10) };
}

test('solves what is left of a system as variables are removed', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.uniqueArray(fc.nat(7), { maxLength: 7 }), async (seed, removed) => {
      const { rows, factor } = await gram(8, 20, seed);
      const x = Float64Array.from(rows, (_, k) => (removed.includes(k) ? 0 : k + 1));
      for (const k of removed) factor.remove(k);
      expectClose([...factor.solve(Float64Array.from(rows, (row) => dot(row, x)))], [...x], 1e-10);
    }),
  ));

test('solves a singular system that has a solution', async () => {
  const { rows, factor } = await gram(6, 3, 1);
  const x = factor.solve(rows[5]);
  expectClose(
    rows.map((row) => dot(row, x)),
    [...rows[5]],
    1e-10,
  );
});

test.each([1, 4, 5, 127, 130, 391])(
  'a system of %i variables is solved across the blocks of the factor',
  async (size) => {
    const { rows, factor } = await gram(size, 2 * size, size);
    const x = Float64Array.from(rows, (_, k) => Math.sin(k + 1));
    expectClose([...factor.solve(Float64Array.from(rows, (row) => dot(row, x)))], [...x], 1e-10);
  },
);
