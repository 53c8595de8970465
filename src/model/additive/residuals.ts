// From a fit's margins to the units in which its terms' strengths are judged.
import { sum } from '../../linalg/vector.js';
import { sampleOf } from '../../problem/joint-loss.js';
import type { Corner } from '../../problem/losses/corner.js';
import type { Outcomes } from './design.js';
import type { Residuals } from './evidence.js';

export interface Noise extends Residuals {
  /** The loss's mean curvature, which the residuals have been divided by. */
  curvature: number;
  /** For each output: how far one row's noise would move its margin. */
  deviations: Float64Array;
}

/** The share of the rows that a rounded corner is to hold, of the smaller side's. */
const IN_CORNER = 0.5;

/** A corner as it is, or rounded until it holds enough rows to have a curvature, which is then the residuals' density. */
export function rounded(loss: Corner, { targets }: Outcomes, margins: Float64Array): Corner {
  const { low, high } = loss;
  const sizes = margins.map((margin, at) => Math.abs(margin - targets[at])).sort();
  const reach = sizes[Math.floor((IN_CORNER * sizes.length * Math.min(-low, high)) / (high - low))];
  // Most targets may be equal, and then the others give the scale.
  const others = sizes.filter((size) => size > 1e-6 * sizes[Math.floor(0.99 * sizes.length)]);
  const width = (2 * Math.max(reach, 1e-2 * others[others.length >> 1])) / (high - low);
  return loss.rounded(Math.max(loss.width, width) || 1);
}

/** `freedom` is the effective number of weights for each output, which the residuals fall short by. It overwrites the margins. */
export function noiseOf({ loss, targets, outputs, weights }: Outcomes, margins: Float64Array, freedom: number): Noise {
  const count = margins.length / outputs;
  const sums = new Float64Array(2 * margins.length);
  const [totals, squares] = [new Float64Array(outputs), new Float64Array(outputs)];
  const meanWeight = weights ? sum(weights) / count : 1;
  const joint = loss.joint?.(sampleOf({ targets, weights }))(margins);
  const isKnown = loss.neverZero || joint;
  for (let row = 0, at = 0; row < count; row++) {
    const weight = (weights?.[row] ?? 1) / meanWeight;
    const information = loss.target === 'real' && outputs === 1 ? loss.likelihood?.information(margins[at]) : undefined;
    if (!joint) loss.evaluate(margins, targets, at, outputs);
    for (let c = 0; c < outputs; c++, at++) {
      const own = information ?? joint?.curvatures[row] ?? loss.curvature(margins[at], targets[at]);
      const curvature = loss.target === 'multiclass' ? own * (1 - own) : own;
      sums[2 * at] = weight * margins[at];
      sums[2 * at + 1] = weight * curvature;
      totals[c] += weight * curvature;
      // The variance of a class's or an event's residual is known. That of a number's is found from the residuals.
      squares[c] += weight * weight * (isKnown ? curvature : margins[at] ** 2);
    }
  }
  const curvature = Math.max(sum(totals) / margins.length, 1e-300);
  const shortfall = isKnown ? 1 : Math.max(1 - freedom / count, 0.5);
  const deviations = squares.map((square, c) => Math.sqrt(square / totals[c] / curvature / shortfall) || 1);
  for (let at = 0; at < margins.length; at++) {
    const c = at % outputs;
    sums[2 * at] /= curvature * deviations[c];
    // A corner gives all its curvature to the few rows that happen to lie in it.
    sums[2 * at + 1] = loss.ofCorner
      ? (weights?.[Math.floor(at / outputs)] ?? 1) / meanWeight
      : sums[2 * at + 1] / curvature;
  }
  return { sums, outputs, curvature, deviations, totals: totals.map((total) => Math.max(total / curvature, 1e-300)) };
}
