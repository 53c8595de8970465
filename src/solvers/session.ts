import type { LoadOptions } from '../backends/open.js';
import type { BackendOptions } from '../backends/select.js';
import type { MachineOptions } from '../compute/machine.js';
import { scatter } from '../linalg/vector.js';
import type { Nuisance } from '../problem/joint-loss.js';
import type { Penalty } from '../problem/penalty.js';
import { withIntercept } from '../problem/problem.js';
import type { Method, Report, Settings } from './report.js';

export interface SessionOptions extends MachineOptions, BackendOptions, LoadOptions {
  /** The one that will be asked for, where that decides how the problem is loaded. */
  method?: Method;
}

export interface Start {
  /** For the columns as they were given: `standardize` is folded in. */
  point: Float64Array;
  /** If given, the point covers only these features, and all others have weights of zero. Only a smooth loss has such. */
  features?: Int32Array;
  /** For each output of an SVM: the rows whose dual variable is not zero, and yᵢαᵢ for each, so that l2 · w = Σ yᵢαᵢxᵢ − linear, to within the gap. */
  supportVectors?: { indices: number[]; values: number[] }[];
}

export interface Solution extends Start {
  report: Report;
  /** Of a joint loss, unless the solver was interrupted. */
  nuisance?: Nuisance;
  /** With wild targets: the objective without their rows, which has the scale of the problem. */
  fencedObjective?: number;
}

export function wholePoint({ point, features }: Start, cols: number, outputs: number): Float64Array {
  return features
    ? scatter(point, withIntercept(features, cols), outputs, new Float64Array((cols + 1) * outputs))
    : point;
}

/** A way along a path. It gives undefined for a point that it cannot take. `last` may have come from another. */
export interface Follower {
  next(penalty: Penalty, settings: Settings, last?: Start): Promise<Solution | undefined>;
}

/**
 * A problem loaded onto a backend, to be solved under one penalty or several, one after the other.
 * An abort rejects with the signal's reason until there is a point to return; after that the report says `aborted`.
 */
export interface Session {
  /** The weights' gradient at weights of zero and the best intercepts. Its dual norm is λmax. */
  nullGradient(): Promise<Float64Array>;
  /** What `standardize` multiplied each column by. The penalty sees each weight divided by this. */
  readonly columnScales?: Float64Array;
  /** The last solution itself is the cheapest start. */
  solve(penalty: Penalty, settings: Settings, from?: Start): Promise<Solution>;
  close(): void;
}
