import { expect, test } from 'vitest';
import { cutBox, cutBoxMultiplier } from '../../../src/problem/regularizers/cut-box.js';
import { l1Ball } from '../../../src/problem/regularizers/l1-ball.js';
import { l1InfBall } from '../../../src/problem/regularizers/l1-inf-ball.js';
import { polyhedron } from '../../../src/problem/regularizers/polyhedron.js';
import { separable } from '../../../src/problem/regularizers/separable.js';
import { simplex } from '../../../src/problem/regularizers/simplex.js';
import { distance, dot, forAllDraws, proxOf, vector } from './cases.js';

const of = (...values) => Float64Array.from(values);
const project = (regularizer, ...w) => [...proxOf(regularizer, of(...w), 1)];

function pullOf(regularizer, w, gradient) {
  const out = new Float64Array(w.length);
  regularizer.workingSets.pull(of(...w), of(...gradient), out);
  return [...out];
}

test('a variable that ties with the threshold is exactly zero', () => {
  expect(project(l1Ball(2), 3, -1, 1, 0)).toEqual([2, 0, 0, 0]);
  expect(project(simplex(2), 3, 1, 1, -4)).toEqual([2, 0, 0, 0]);
  expect(project(cutBox({ lower: 0, upper: 2, cost: 1, total: 2 }), 3, 1, 1)).toEqual([2, 0, 0]);
  expect(project(l1InfBall(2, Int32Array.of(0, 1, 1)), 4, 1, -1)).toEqual([2, 0, 0]);
});

test('huge equal entries share the budget', () => {
  for (const set of [l1Ball(1), simplex(1), cutBox({ lower: 0, upper: 1, cost: 1, total: 1 })]) {
    expect(project(set, 1e200, 1e200, 5)).toEqual([0.5, 0.5, 0]);
  }
});

test('a separable regularizer offers only what it can', () => {
  const absent = separable({ l1: of(0, 0), lower: -Infinity, upper: Infinity });
  expect([absent.dual, absent.workingSets]).toEqual([undefined, undefined]);
  expect(separable({ l1: 0, lower: 0, upper: Infinity }).dual).toBeUndefined();
  expect(separable({ l1: 0, lower: 1, upper: 2 }).dual.conjugate(of(3, -1))).toBe(5);
  const { dual } = separable({ l1: of(2, 0), lower: 0, upper: Infinity });
  expect([dual.gauge(of(6, -1)), dual.gauge(of(0, 1))]).toEqual([3, Infinity]);
});

test('the l1 ball ranks violators, then near-violators', () => {
  expect(pullOf(l1Ball(1), [1, 0, 0, 0], [-2, 3, -1.5, 0])).toEqual([Infinity, 1, -0.5, -2]);
  const [costly, cheap] = pullOf(l1Ball(1, of(10, 1)), [0, 0], [4, 3]);
  expect(cheap).toBeGreaterThan(costly);
  expect(costly).toBeGreaterThan(0);
});

test("the cut box's multiplier is the middle of an interval, or the end of a half-line", () => {
  const box = { lower: 0, upper: 0.1, cost: of(1, 1, 1, -1, -1, -1), total: 0 };
  expect(cutBoxMultiplier(box, of(-1, -2, -3, -5, -6, -7))).toBe(2);
  expect(cutBoxMultiplier({ ...box, cost: 1 }, of(1, 2, 7))).toBe(7);
});

test('a polyhedron that spells out the simplex projects like it, as the metric changes in place', () => {
  const size = 12;
  const C = Array.from({ length: size }, (_, i) => vector(size, (j) => (i === j ? -1 : 0)));
  const set = polyhedron({ C, b: new Float64Array(size), Aeq: [Array(size).fill(1)], beq: [1] }, size);
  const metric = new Float64Array(size);
  for (let call = 0; call < 50; call++) {
    metric.set(vector(size, (j) => 10 ** (4 * Math.sin(j * (call >> 1))) * (1 + call)));
    const w = vector(size, (j) => Math.cos(j * j + call));
    const [actual, expected] = [set, simplex(1)].map((each) => proxOf(each, w, metric));
    expect(distance(actual, expected)).toBeLessThan(1e-9);
    expect(actual.map(Math.sign)).toEqual(expected.map(Math.sign));
  }
});

test.each([
  [
    {
      C: [
        [1, 0],
        [0, 1],
        [-1, 0],
      ],
      b: [0, -5, -1],
    },
    'no-solution',
    'rows C[0], C[2] together',
  ],
  [{ C: [[0, 0]], b: [-1] }, 'no-solution', 'row C[0]'],
  [
    {
      Aeq: [
        [1, 1],
        [2, 2],
      ],
      beq: [1, 2.000001],
    },
    'no-solution',
    'rows Aeq[0], Aeq[1] together',
  ],
  [[], 'input', 'must be an object'],
  [{ A: [] }, 'input', 'unknown field "A"'],
  [{ C: [[1, 2]] }, 'input', 'has C but no b'],
  [{ beq: [1] }, 'input', 'has beq but no Aeq'],
  [{ C: [1, 2], b: [1, 2] }, 'input', 'an array of numbers for C[0]'],
  [{ C: [[1]], b: [1] }, 'input', 'C[0] for each weight: expected 2, found 1'],
  [{ C: [[1, 2]], b: [1, 2] }, 'input', 'b for each row of C: expected 1, found 2'],
  [{ C: [[1, '2']], b: [1] }, 'input', 'C[0][1], but found "2"'],
  [{ Aeq: [[1, 2]], beq: [Infinity] }, 'input', 'beq[0], but found Infinity'],
])('the polyhedron %j is refused', (json, code, message) => {
  expect(() => polyhedron(json, 2)).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(message) }),
  );
});

test('nearly parallel rows through one point leave the projection feasible and near', () => {
  forAllDraws((draw) => {
    const [centre, direction] = [draw.point(), draw.point()];
    const tilt = 10 ** -(3 + draw.below(13));
    const C = Array.from({ length: 4 * draw.size }, (_, i) =>
      direction.map((value) => (-1) ** i * value + tilt * draw.number()),
    );
    const b = C.map((row) => dot(row, centre) + draw.below(2) * draw.uniform());
    const x = proxOf(polyhedron({ C, b }, draw.size), draw.point(), draw.metric(2));
    expect(Math.max(...C.map((row, i) => dot(row, x) - b[i]))).toBeLessThan(1e-9);
    expect(distance(x, centre)).toBeLessThan(1e4);
  });
});
