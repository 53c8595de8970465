// What a backend offers to dual coordinate ascent.

/** A problem for dual coordinate ascent, whose weights are the l1 prox of −(Σ shares · u · x + linear)/l2. */
export interface DualPlan {
  readonly l1: number;
  readonly l2: number;
  readonly linear?: Float64Array;
  readonly intercepts: Float64Array;
  /** Set if the loss is the hinge, at the signs of the targets, rather than the rows' own. */
  readonly hinge?: boolean;
  /** Where the rows' loss is a corner: the `parameters` of the one to solve. */
  readonly corner?: readonly number[];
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
