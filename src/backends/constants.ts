// The best intercepts for weights of zero, where no formula gives them.
import type { Rows } from './rows.js';

const MOST_ROUNDS = 200;

function meansOf({ outputs, loss, targets, shares }: Rows, derivatives: Float64Array, c: number) {
  let slope = 0;
  let size = 0;
  let curvature = 0;
  for (let i = 0, at = c; i < shares.length; i++, at += outputs) {
    slope += shares[i] * derivatives[at];
    size += shares[i] * Math.abs(derivatives[at]);
    curvature += shares[i] * loss.curvature(derivatives[at], targets[at]);
  }
  return { slope, size, curvature };
}

/** Newton's method on each output's increasing derivative, within a bracket. It overwrites `derivatives`. */
export async function searchConstants(
  rows: Rows,
  constants: Float64Array,
  derivatives: Float64Array,
): Promise<Float64Array> {
  const { outputs, loss } = rows;
  const [low, high, reach] = [-Infinity, Infinity, 0].map((value) => new Float64Array(outputs).fill(value));
  for (let round = 0, moved = true; moved && round < MOST_ROUNDS; round++) {
    const value = await rows.evaluateConstant(constants, derivatives);
    moved = false;
    for (let c = 0; c < outputs; c++) {
      const { slope, size, curvature } = meansOf(rows, derivatives, c);
      if (!(Math.abs(slope) > 1e-12 * size)) continue;
      const here = constants[c];
      (slope < 0 ? low : high)[c] = here;
      // The loss over its slope is about how far the rows are from their best margins.
      reach[c] = Math.max(2 * reach[c], value / size);
      const exact = loss.bestShift?.(slope, curvature) ?? Number.NaN;
      const newton =
        here + (Number.isFinite(exact) ? exact : -Math.sign(slope) * Math.min(Math.abs(slope) / curvature, reach[c]));
      constants[c] = newton > low[c] && newton < high[c] ? newton : (low[c] + high[c]) / 2;
      if (!Number.isFinite(constants[c])) constants[c] = here;
      moved ||= constants[c] !== here;
    }
  }
  return constants;
}
