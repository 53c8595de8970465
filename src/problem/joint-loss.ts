// A loss that is no sum over the rows, because parameters that all rows share have been profiled out of it: a baseline
// hazard, or thresholds. It has one output, and stays the same when all margins move together.
import { addScaled, dot, sum } from '../linalg/vector.js';
import type { Loss } from './loss.js';

/** What such a loss knows of the rows. Those that a fold holds out have shares of zero. */
export interface Sample {
  readonly targets: Float64Array;
  readonly shares: Float64Array;
}

/** The parameters that were profiled out, for margins from which `centre` is taken. */
export interface Nuisance {
  readonly centre: number;
  readonly values: Float64Array;
}

/** The loss about some margins. All that it has for a row is for a share of 1. */
export interface Expansion {
  readonly value: number;
  readonly nuisance: Nuisance;
  /** The Hessian's diagonal with the nuisance held still, which as a matrix is no smaller than the Hessian. */
  readonly curvatures: Float64Array;
  /** Overwrites a change of the margins with the Hessian times that. */
  times(change: Float64Array): void;
  /** At least the convex conjugate at a fraction of the derivatives, and equal to it at all of them. */
  conjugate(scale: number): number;
}

/** Overwrites the margins with the derivatives. The result lasts until the same array is expanded again. */
export type Expand = (margins: Float64Array) => Expansion;
export type JointLoss = (sample: Sample) => Expand;

/**
 * Describes a joint loss. Its code is loaded on demand, and comes with its targets. `smoothness` is only the usual size of a
 * row's curvature.
 */
export function jointLoss(name: string, smoothness: number): Loss {
  const absent = () => {
    throw new Error(`the ${name} loss is no sum over rows, and is evaluated by the \`joint\` of its targets`);
  };
  return { name, target: 'real', smoothness, joint: absent, evaluate: absent, curvature: absent, conjugate: absent };
}

export function sampleOf({ targets, weights }: { targets: Float64Array; weights?: Float64Array }): Sample {
  const total = weights ? sum(weights) : targets.length;
  return { targets, shares: weights?.map((it) => it / total) ?? new Float64Array(targets.length).fill(1 / total) };
}

/** Overwrites a change of the margins with a Hessian times that. */
export type Bend = (change: Float64Array) => void;

/** The loss is flat along the intercept. Here that has the bound's curvature, so that steps keep the margins centred. */
export function benderOf(expansion: Expansion, shares: Float64Array): Bend {
  const weights = new Float64Array(shares.length);
  for (let i = 0; i < shares.length; i++) weights[i] = expansion.curvatures[i] * shares[i];
  const total = sum(weights) || 1;
  return (change) => {
    const level = dot(weights, change) / total;
    expansion.times(change);
    addScaled(change, expansion.curvatures, level);
  };
}

/** Each array of margins keeps its expansion, so that a solver's steps allocate nothing. */
export function expander(make: () => Expansion & { moveTo(margins: Float64Array): void }): Expand {
  const made = new WeakMap<Float64Array, ReturnType<typeof make>>();
  return (margins) => {
    const expansion = made.get(margins) ?? make();
    made.set(margins, expansion);
    expansion.moveTo(margins);
    return expansion;
  };
}

/**
 * The conjugate of a likelihood is an entropy, and a fraction of the derivatives moves the fitted chances towards what was
 * observed. That adds the divergence of the moved chances from the fitted ones, which is at most their χ², and by convexity at
 * most the move's share of the loss. `pairing` is Σ shares · derivatives · margins, and `chiSquared` is for a whole move.
 */
export function conjugateBound(value: number, pairing: number, scale: number, chiSquared: () => number): number {
  const move = 1 - scale;
  return scale * pairing - value + (move > 0 ? move * Math.min(move * chiSquared(), value) : 0);
}
