import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { polishTable } from '../../src/linalg/two-way-table.js';

const size = fc.integer({ min: 1, max: 6 });

test('a table is polished to the same least one from any start', () => {
  const holds = (seed, rows, cols, isEven) => {
    const random = new Random(seed);
    const draw = (length) => Float64Array.from({ length }, () => random.normal());
    const costs = draw(rows).map((value) => (isEven ? 1 : Math.exp(value)));
    const given = draw(rows * cols).map((value) => (random.uniform() < 0.3 ? 0 : value));
    const costOf = (table) =>
      table.reduce((total, entry, at) => total + costs[Math.floor(at / cols)] * Math.abs(entry), 0);
    const moved = (table, by) => {
      const [up, down] = [draw(rows), draw(cols)].map((moves) => moves.map((move) => by * Math.sign(move)));
      return table.map((entry, at) => entry + up[Math.floor(at / cols)] - down[at % cols]);
    };
    const [first, second] = [given.slice(), moved(given, 0.7)];
    const taken = polishTable(first, costs);
    polishTable(second, costs);
    for (const [at, entry] of first.entries()) {
      const start = at - (at % cols);
      expect(second[at]).toBeCloseTo(entry, 10);
      expect(entry + taken[at % cols] - given[at]).toBeCloseTo(first[start] + taken[0] - given[start], 10);
    }
    for (let trial = 0; trial < 50; trial++) expect(costOf(moved(first, 1e-3))).toBeGreaterThan(costOf(first) - 1e-9);
    expect(first.filter((entry) => Math.abs(entry) < 1e-12).length).toBeGreaterThanOrEqual(rows + cols - 1);
  };
  fc.assert(fc.property(fc.nat(), size, size, fc.boolean(), holds), { seed: 1, numRuns: 150 });
});
