// A fold as a problem to solve: other row weights on the one loaded matrix, or for least squares a small matrix of its own.
import { type Loaded, type LoadOptions, load, reweigh } from '../../backends/open.js';
import type { Scope } from '../../compute/arena.js';
import type { Gram } from '../../linalg/inverses.js';
import { dot, gather, sum } from '../../linalg/vector.js';
import { toGivenUnits } from '../../problem/column-mapping.js';
import type { Penalty } from '../../problem/penalty.js';
import { centreGradient, type Problem } from '../../problem/problem.js';
import { wholePoint } from '../session.js';
import type { Fold, FoldsJob, Posed, Poser } from './folds.js';
import { gramOf, reduce, restoreIntercepts } from './reduction.js';

/** A fold whose part of a variance is below this is not found by subtracting the other part. */
const CANCELLED = 1e-4;

/**
 * A separable penalty takes a fold's scales into itself. Under any other, `standardize` has to rewrite the matrix. So it
 * does for a sparse fold that has the matrix to itself, since dual ascent is twice as quick under an even penalty.
 */
export function byWeights(whole: Loaded, problem: Problem, penalty: Penalty, options: LoadOptions): Poser {
  return async (_, fold, isAlone): Promise<Posed> => {
    const own = { ...problem, weights: fold.weights() };
    const rewrites = !penalty.separable || (isAlone && options.hasFolds && whole.host.matrix.sparse);
    if (!problem.standardize || !rewrites) {
      const { loaded, scales } = await reweigh(whole, own);
      return { loaded, convert: (given) => (scales ? given.withScales(scales, problem.outputs) : given) };
    }
    // No later fold needs the columns as they were given, so the standardized ones take their place.
    whole.host.dispose();
    return { loaded: await load(whole.host.machine, own, options) };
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
async function byGram(whole: Loaded, problem: Problem, lasting: Scope): Promise<Poser> {
  const { machine, cols, rows } = whole.host;
  const all = await gramOf(whole.host, lasting);
  return async (scope, { weights, heldOut, isComplement }: Fold) => {
    const { loaded: fold, scales } = await reweigh(whole, { ...problem, weights: weights() });
    try {
      const held = await gramOf(whole.host, scope, heldOut);
      const errorsAt = await errorsOn(whole, fold, heldOut, held);
      const left = (a: number, b: number) => all.entries[a * all.stride + b] - held.entries[a * all.stride + b];
      const share = 1 - sum(gather(rows.shares, heldOut));
      const means = Float64Array.from({ length: cols }, (_, j) => (rows.intercept ? left(cols, j) / share : 0));
      const covariance = (a: number, b: number) => left(a, b) / share - means[a] * means[b];
      const subtracts =
        isComplement &&
        means.every((_, j) => covariance(j, j) * share >= CANCELLED * all.entries[j * (all.stride + 1)]);
      const loaded = await machine.scoped(async (temporary) => {
        const own = subtracts ? undefined : await gramOf(fold.host, temporary);
        return reduce(fold, own ? (a, b) => own.entries[a * own.stride + b] : covariance, scales);
      });
      const given = (point: Float64Array, features?: Int32Array) => {
        const all = wholePoint({ point, features }, cols, rows.outputs);
        const scaled = all.map((weight, v) => weight * (scales?.[Math.floor(v / rows.outputs)] ?? 1));
        return toGivenUnits(restoreIntercepts(fold, scaled), rows.outputs, whole.mapping);
      };
      return {
        loaded,
        errorsAt: (point, features) => ({ point: given(point, features), errors: errorsAt(point, scales, features) }),
      };
    } finally {
      fold.host.dispose();
    }
  };
}

/** Follows the same folds on their Gram matrices. */
export function onGram(job: FoldsJob, follow: (reduced: FoldsJob) => Promise<void>): Promise<void> {
  const { machine, cols } = job.host;
  return machine.scoped(async (scope) => {
    const pose = await byGram(job.whole, job.problem, scope);
    const shape = { ...job.shape, rows: cols + 1, entries: cols * cols };
    await follow({ ...job, pose, shape, fits: 0, batches: undefined, where: { backend: 'cpu' } });
  });
}
