// What a backend offers to dual coordinate ascent.
import type { Scope } from '../compute/arena.js';
import type { Penalty } from '../problem/penalty.js';
import type { Backend } from './backend.js';
import type { Blocked } from './blocks/pieces.js';
import { CpuBackend } from './cpu/backend.js';
import { CpuDualAscent } from './cpu/dual-ascent.js';

/** A problem for dual coordinate ascent. Its weights are the penalty's minimizer at the slope Σ shares · u · x. */
export interface DualPlan {
  /** It must be separable, with an l2 term. */
  readonly penalty: Penalty;
  /** Where the intercepts start, and the weights that have no l2 penalty. */
  readonly point: Float64Array;
  /** The values u to start from, and Σ shares · u ⊗ (x, 1). By default they are zero. */
  readonly start?: { readonly derivatives: Float64Array; readonly gradient: Float64Array };
}

/** What an epoch found in a block of outputs. */
export interface DualTally {
  /** Estimates, from each row as it was just before its step. */
  readonly gap: number;
  readonly objective: number;
  readonly passes: number;
}

/** The state of dual coordinate ascent. Its outputs fall into blocks that have no effect on each other. */
export interface DualAscent {
  readonly blocks: number;
  /** About as many steps as there are rows, in some blocks. The order of the rows comes from `seed`. */
  epoch(blocks: number[], seed: number): Promise<DualTally[]>;
  point(): Float64Array;
  /** Writes the values u. */
  values(out: Float64Array): Float64Array;
  /** Σ shares · u ⊗ (x, 1), if the state holds that in float64. */
  gradient?(): Float64Array | undefined;
}

/** The state lies in `scope`. The loss must have a dual step, and softmax needs sparse rows. */
export async function openAscent(backend: Backend, scope: Scope, plan: DualPlan): Promise<DualAscent> {
  if (backend instanceof CpuBackend) return CpuDualAscent.open(backend, scope, plan);
  const { blockDualAscent } = await import('./blocks/dual-ascent.js');
  return blockDualAscent(backend as Backend & Blocked, scope, plan);
}

/** An ascent that can go on from one l2 penalty to the next. */
export type AscentPath = DualAscent & Pick<CpuDualAscent, 'moveTo' | 'imbalance'>;

/** The same, for a matrix that is whole. */
export async function openAscentPath(backend: Backend, scope: Scope, plan: DualPlan): Promise<AscentPath> {
  if (!(backend instanceof CpuBackend)) throw new Error('a dual path needs the matrix in one memory');
  return CpuDualAscent.open(backend, scope, plan);
}
