import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dot } from '../../src/linalg/vector.js';
import { LOSSES, lossOf } from '../../src/problem/losses/index.js';

const STEP = 1e-5;
// Thirds of integers, shifted, stay clear of every corner.
const margins = fc
  .array(fc.integer({ min: -15, max: 15 }), { minLength: 3, maxLength: 3 })
  .map((z) => Float64Array.from(z, (k) => k / 3 + 0.01));
const targets = { real: [0.5, -2, 7], binary: [1, -1, 1], multiclass: [0, 1, 0] };

const SMOOTH = LOSSES.map((name) => lossOf(name)).filter((loss) => !loss.nonsmooth && !loss.joint);

describe.each([...SMOOTH, lossOf('tweedie', { power: 1.2 }), lossOf('hinge').rounded(2)])('the $name loss', (loss) => {
  const y = Float64Array.from(targets[loss.target], (value) =>
    loss.domain?.has(value) === false ? Number(!loss.domain.has(0)) : value,
  );
  const at = (z, output = 0, shift = 0) => {
    const derivatives = z.map((value, c) => value + (c === output ? shift : 0));
    return { value: loss.evaluate(derivatives, y, 0, 3), derivatives };
  };
  const conjugate = (u) => u.reduce((sum, value, c) => sum + loss.conjugate(value, y[c]), 0);

  test('has the derivative and the curvature of finite differences, within its smoothness', () =>
    fc.assert(
      fc.property(margins, fc.nat(2), (z, c) => {
        const [below, here, above] = [-STEP, 0, STEP].map((shift) => at(z, c, shift));
        expect(here.derivatives[c]).toBeCloseTo((above.value - below.value) / (2 * STEP), 6);
        const own = loss.curvature(here.derivatives[c], y[c]);
        const curvature = loss.target === 'multiclass' ? own * (1 - own) : own;
        expect(curvature).toBeCloseTo((above.derivatives[c] - below.derivatives[c]) / (2 * STEP), 6);
        expect(curvature).toBeLessThanOrEqual(loss.smoothness);
      }),
    ));

  test('meets Fenchel’s inequality, with equality at its own derivative', () =>
    fc.assert(
      fc.property(margins, margins, fc.nat(4), (z, other, quarters) => {
        const { value, derivatives } = at(z);
        expect(value + conjugate(derivatives)).toBeCloseTo(dot(derivatives, z), 10);
        const u = at(other).derivatives.map((entry) => (entry * quarters) / 4);
        expect(value + conjugate(u)).toBeGreaterThanOrEqual(dot(u, z) - 1e-10);
      }),
    ));
});
