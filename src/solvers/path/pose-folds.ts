// A fold as a problem to solve: other row weights on the one loaded matrix, or for least squares a small matrix of its own.
import { type Loaded, type LoadOptions, load, reweigh } from '../../backends/open.js';
import type { Scope } from '../../compute/arena.js';
import type { Gram } from '../../linalg/inverses.js';
import { dot, gather, sum } from '../../linalg/vector.js';
import { centreGradient, type Problem } from '../../problem/problem.js';
import type { Sample } from './held-out.js';
import { gramOf, reduce } from './reduction.js';

/** A fold whose part of a variance is below this is not found by subtracting the other part. */
const CANCELLED = 1e-4;

export interface Split {
  /** Of every row in the fit. */
  readonly weights: Float64Array;
  readonly heldOut: Sample;
  /** Set if the weights are the whole problem's, but for zeros at the held-out rows. */
  readonly isComplement: boolean;
}

export interface Posed {
  /** Its host is the caller's to dispose of. */
  readonly loaded: Loaded;
  /** What `standardize` would multiply the columns by, if that has been left to the penalty. */
  readonly scales?: Float64Array;
  /** Present if the held-out rows are not in the matrix: each output's mean squared error on them. */
  errorsAt?(point: Float64Array, features?: Int32Array): Float64Array;
}

/** `scalesPenalty` says that the caller can standardize by way of the penalty. */
export type Poser = (scope: Scope, split: Split, scalesPenalty: boolean) => Promise<Posed>;

/** `whole` is the problem, loaded without `standardize`. */
export function byWeights(whole: Loaded, problem: Problem, options: LoadOptions): Poser {
  return async (_, { weights }, scalesPenalty) => {
    if (scalesPenalty || !problem.standardize) return reweigh(whole, { ...problem, weights });
    // No later fold needs the columns as they were given, so the standardized ones take their place.
    whole.host.dispose();
    return { loaded: await load(whole.host.machine, { ...problem, weights }, options) };
  };
}

/** The mean squared errors on some rows, at a point with no intercepts of a fold whose means are those of `fold`. */
async function errorsOn({ host }: Loaded, fold: Loaded, rows: Int32Array, { entries, stride }: Gram) {
  const { machine, cols, columns } = host;
  const { outputs, targets, shares } = host.rows;
  const means = fold.origin.point.slice(-outputs);
  const shifts = fold.host.columns.centre.map((centre, j) => centre - columns.centre[j]);
  const squares = new Float64Array(outputs);
  const crossed = await machine.scoped((scope) => {
    const [weights, centred] = [scope.floats(gather(shares, rows)), scope.floats(gather(targets, rows, outputs))];
    for (let at = 0; at < centred.length; at++) {
      centred[at] -= means[at % outputs];
      squares[at % outputs] += weights[Math.floor(at / outputs)] * centred[at] ** 2;
    }
    return host.accumulate(scope.ints(rows), centred, weights);
  });
  centreGradient(crossed, columns.centre, outputs);
  return (point: Float64Array, scales?: Float64Array, features?: Int32Array) =>
    squares.map((square, c) => {
      const [places, values]: number[][] = [[], []];
      for (let k = 0; k < point.length / outputs - 1; k++) {
        if (point[k * outputs + c] === 0) continue;
        places.push(features ? features[k] : k);
        values.push(point[k * outputs + c] * (scales?.[places[places.length - 1]] ?? 1));
      }
      const [list, w] = [Int32Array.of(...places, cols), Float64Array.of(...values, 0)];
      w[places.length] = -dot(gather(shifts, list.subarray(0, -1)), w);
      let total = square;
      for (let a = 0; a < list.length; a++)
        total += w[a] * (rowTerm(entries, list[a] * stride, list, w, a) - 2 * crossed[list[a] * outputs + c]);
      return Math.max(total, 0) / entries[cols * (stride + 1)];
    });
}

/** Row a's part in a quadratic form, from a lower triangle. */
function rowTerm(entries: Float64Array, start: number, list: Int32Array, w: Float64Array, a: number): number {
  let total = 0;
  for (let b = 0; b < a; b++) total += entries[start + list[b]] * w[b];
  return 2 * total + entries[start + list[a]] * w[a];
}

/** A fold's Gram matrix is the whole one less that of its held-out rows, from which its score comes too. */
export async function byGram(whole: Loaded, problem: Problem, lasting: Scope): Promise<Poser> {
  const { machine, cols, rows } = whole.host;
  const all = await gramOf(whole.host, lasting);
  return async (scope, { weights, heldOut, isComplement }) => {
    const { loaded: fold, scales } = await reweigh(whole, { ...problem, weights });
    try {
      const held = await gramOf(whole.host, scope, heldOut.rows);
      const errorsAt = await errorsOn(whole, fold, heldOut.rows, held);
      const left = (a: number, b: number) => all.entries[a * all.stride + b] - held.entries[a * all.stride + b];
      const share = 1 - sum(gather(rows.shares, heldOut.rows));
      const means = Float64Array.from({ length: cols }, (_, j) => (rows.intercept ? left(cols, j) / share : 0));
      const covariance = (a: number, b: number) => left(a, b) / share - means[a] * means[b];
      const subtracts =
        isComplement &&
        means.every((_, j) => covariance(j, j) * share >= CANCELLED * all.entries[j * (all.stride + 1)]);
      const loaded = await machine.scoped(async (temporary) => {
        const own = subtracts ? undefined : await gramOf(fold.host, temporary);
        return reduce(fold, own ? (a, b) => own.entries[a * own.stride + b] : covariance, scales);
      });
      return { loaded, errorsAt: (point, features) => errorsAt(point, scales, features) };
    } finally {
      fold.host.dispose();
    }
  };
}
