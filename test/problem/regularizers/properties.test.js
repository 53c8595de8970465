import { describe, expect, test } from 'vitest';
import { valueAt } from '../../../src/problem/regularizer.js';
import { l1InfBall } from '../../../src/problem/regularizers/l1-inf-ball.js';
import { l1InfPenalty } from '../../../src/problem/regularizers/l1-inf-penalty.js';
import { CASES, distance, dot, forAllDraws, proxOf, sum, vector } from './cases.js';

/** The prox x of a random point, and the subgradient u of the regularizer at x that the prox reveals. */
function solved(draw, regularizer, decades = 1) {
  const w = draw.point();
  const metric = draw.metric(decades);
  const x = proxOf(regularizer, w, metric);
  return { w, metric, x, u: w.map((value, j) => valueAt(metric, j) * (value - x[j])) };
}

describe.each(Object.entries(CASES))('%s', (name, drawCase) => {
  const forAll = (check) => forAllDraws((draw) => check(draw, drawCase(draw)));

  test('is feasible from near and far, under even and uneven metrics', () => {
    forAll((draw, { regularizer, violation, tolerance = 1e-14 }) => {
      for (const scale of [1, 1e-9, 1e6, 1e20, 1e100]) {
        const w = draw.point().map((value) => value * scale);
        expect(violation(proxOf(regularizer, w, draw.metric(6 * draw.below(3))))).toBeLessThanOrEqual(tolerance);
      }
    });
  });

  test('agrees with an obvious version', () => {
    forAll((draw, { regularizer, obvious }) => {
      for (let call = 0; call < 2; call++) {
        const { w, metric, x } = solved(draw, regularizer);
        expect(distance(x, obvious(w, metric))).toBeLessThan(1e-8);
      }
    });
  });

  test('leaves a projected point where it is', () => {
    forAll((draw, { regularizer, isPenalty }) => {
      const { x } = solved(draw, regularizer, 12);
      if (!isPenalty) expect(distance(proxOf(regularizer, x, draw.metric(12)), x)).toBeLessThan(1e-9);
    });
  });

  test.each([0, 2, 12])('meets the prox inequality with a metric within 1e±%i', (decades) => {
    forAll((draw, { regularizer }) => {
      const { w, metric, x, u } = solved(draw, regularizer, decades);
      for (const reach of [1, 0.01]) {
        const y = proxOf(
          regularizer,
          x.map((value) => value + reach * draw.number()),
          1,
        );
        const gain =
          dot(
            u,
            y.map((value, j) => value - x[j]),
          ) +
          regularizer.value(x) -
          regularizer.value(y);
        const scale = sum(w.map((value, j) => valueAt(metric, j) * (1 + Math.abs(value) + Math.abs(x[j])) ** 2));
        expect(gain).toBeLessThanOrEqual(1e-11 * (scale + regularizer.value(x)));
      }
    });
  });

  test('ends on input that is not finite, and works afterwards', () => {
    forAll((draw, { regularizer, violation }) => {
      const bad = [Number.NaN, Infinity, -Infinity, 1e308][draw.below(4)];
      regularizer.prox(
        draw.point().map((value) => (draw.below(3) === 0 ? bad : value)),
        draw.metric(12),
      );
      expect(violation(solved(draw, regularizer).x)).toBeLessThan(1e-9);
    });
  });

  if (name === 'polyhedron') return;

  test('has Fenchel-Young equality at the prox', () => {
    forAll((draw, { regularizer }) => {
      const { x, u } = solved(draw, regularizer);
      if (!regularizer.dual) return;
      expect(regularizer.dual.gauge(u)).toBeLessThanOrEqual(1 + 1e-9);
      expect(regularizer.value(x) + regularizer.dual.conjugate(u)).toBeCloseTo(dot(u, x), 8);
    });
  });

  test('pulls no resting variable at an optimum, and some variable where one must move', () => {
    forAll((draw, { regularizer }) => {
      if (!regularizer.workingSets) return;
      const { x, u, metric } = solved(draw, regularizer);
      const pull = new Float64Array(draw.size);
      regularizer.workingSets.pull(
        x,
        u.map((value) => -value),
        pull,
      );
      expect(pull.filter((value) => !(value < 1e-8 || value === Infinity))).toHaveLength(0);

      const gradient = u.map((value, j) => (pull[j] === Infinity ? 0 : draw.number()) - value);
      regularizer.workingSets.pull(x, gradient, pull);
      const next = proxOf(
        regularizer,
        x.map((value, j) => value - gradient[j] / valueAt(metric, j)),
        metric,
      );
      if (distance(next, x) > 1e-6) expect(pull.some((value) => value > 0 && value < Infinity)).toBe(true);
    });
  });

  test('has the same prox, value and conjugate when resting variables are held', () => {
    forAll((draw, { regularizer }) => {
      if (!regularizer.workingSets) return;
      const { w, metric, x, u } = solved(draw, regularizer);
      const pull = new Float64Array(draw.size);
      regularizer.workingSets.pull(
        x,
        u.map((value) => -value),
        pull,
      );
      const variables = Int32Array.from(x.keys()).filter((j) => pull[j] === Infinity || draw.below(2) === 0);
      const part = (values) => vector(variables.length, (k) => valueAt(values, variables[k]));
      const restricted = regularizer.workingSets.restrict(variables, x);
      expect(distance(proxOf(restricted, part(w), part(metric)), part(x))).toBeLessThan(1e-10);
      expect(restricted.value(part(x))).toBeCloseTo(regularizer.value(x), 10);
      if (!restricted.dual) return;
      expect(restricted.value(part(x)) + restricted.dual.conjugate(part(u))).toBeCloseTo(dot(part(u), part(x)), 8);
    });
  });
});

test("Moreau's identity splits a point between the l∞ penalty and the l1 ball", () => {
  forAllDraws((draw) => {
    const radius = draw.amount();
    const { metric, u, w } = solved(draw, l1InfPenalty(radius, new Int32Array(draw.size)));
    const ball = l1InfBall(radius, Int32Array.from(w.keys()));
    const scaled = w.map((value, j) => value * valueAt(metric, j));
    expect(
      distance(
        proxOf(
          ball,
          scaled,
          w.map((_, j) => 1 / valueAt(metric, j)),
        ),
        u,
      ),
    ).toBeLessThan(1e-11);
  });
});

test('the l1,∞ ball through the prox of the penalty projects to that prox, variable by variable', () => {
  forAllDraws((draw) => {
    const { ids, factors } = draw.groups();
    const penalty = l1InfPenalty(1, ids, factors);
    const { w, metric, x } = solved(draw, penalty, 12);
    expect(distance(proxOf(l1InfBall(penalty.value(x), ids, factors), w, metric), x)).toBeLessThan(1e-9);
  });
});
