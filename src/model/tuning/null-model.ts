// Where a path starts. Both kinds of start come from the null model, in which every penalized weight is at rest: at zero, or
// at the bound nearest to zero.

import { forEachInRow } from '../../data/matrix.js';
import { blocksOf } from '../../data/row-source.js';
import { range, sum } from '../../linalg/vector.js';
import { sampleOf } from '../../problem/joint-loss.js';
import { isRegression, lossOf } from '../../problem/losses/index.js';
import { addOffsets, type Problem, weightsOf } from '../../problem/problem.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import { restOf, some } from '../../problem/regularizers/per-variable.js';
import { separable } from '../../problem/regularizers/separable.js';
import type { Session } from '../../solvers/session.js';
import { marginsOfRows } from '../deciding/held-out.js';
import { withSmoothTerms } from '../options/choose-penalty.js';
import { usage } from '../options/option-kinds.js';
import { marginsAt, rowLengths } from '../prediction/scores.js';
import { problemOf } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { optionsAt, type Sweep, solveAside } from './sweep.js';

const MOST_HALVINGS = 30;

/** The gradient of the loss in the weights, in the units of the data as given. */
async function gradientAt(
  { X, loss, outputs, targets, weights, offsets, normalizeRows }: Problem,
  point: Float64Array,
): Promise<Float64Array> {
  const total = weights ? sum(weights) : X.rows;
  const gradient = new Float64Array(X.cols * outputs);
  const all = loss.joint && addOffsets(await marginsOfRows(X, range(X.rows), point, normalizeRows), 1, offsets);
  if (all) loss.joint?.(sampleOf({ targets, weights }))(all);
  for await (const { first, block } of blocksOf(X)) {
    const lengths = normalizeRows ? rowLengths(block) : undefined;
    const derivatives =
      all?.subarray(first) ?? addOffsets(marginsAt(block, point, outputs, lengths), outputs, offsets?.subarray(first));
    const own = targets.subarray(first * outputs);
    for (let i = 0; i < block.rows; i++) {
      if (!all) loss.evaluate(derivatives, own, i * outputs, outputs);
      const share = (weights?.[first + i] ?? 1) / total / (lengths?.[i] ?? 1);
      forEachInRow(block, i, (j, x) => {
        for (let c = 0; c < outputs; c++) gradient[j * outputs + c] += share * x * derivatives[i * outputs + c];
      });
    }
  }
  return gradient;
}

/** The weights as a penalty sees them. */
export function scaledWeights(point: Float64Array, outputs: number, scales?: Float64Array): Float64Array {
  return weightsOf(point, outputs).map((weight, v) => weight / (scales?.[Math.floor(v / outputs)] ?? 1));
}

const isZero = (factor: number) => factor === 0;

/** Fits the weights whose factor is zero, with the others at rest. */
async function fitNull(session: Session, training: Training, { options, terms }: Sweep, factors: PerVariable, l2 = 0) {
  const [lower, upper] = [terms.lower, terms.upper].map((bound) =>
    new Float64Array(terms.variables).map((_, v) => (valueAt(factors, v) > 0 ? restOf(terms, v) : valueAt(bound, v))),
  );
  const penalty = withSmoothTerms(separable({ l1: 0, lower, upper }), { l2 }, terms);
  const { point, report, fencedObjective } = await solveAside(session, penalty, options, {
    tol: some(factors, isZero) ? 1e-12 : undefined,
  });
  const scales = session.columnScales;
  const { outputs } = training.targets;
  const weights = scaledWeights(point, outputs, scales);
  return {
    loss: (fencedObjective ?? report.objective) - penalty.value(weights),
    /** Of the smooth terms. */
    async gradient() {
      const gradient = await gradientAt(problemOf(training, options), point);
      const scaled = gradient.map((slope, v) => slope * (scales?.[Math.floor(v / outputs)] ?? 1));
      return penalty.addSmoothGradient(weights, scaled);
    },
  };
}

/**
 * No l2 penalty gives zeros. A large one lowers the null model's loss by about ‖gradient‖² / 2λ, and the path starts where
 * that is a twentieth of it. A classifier's is near 1 for each output.
 */
export async function largeL2(session: Session, training: Training, sweep: Sweep): Promise<number> {
  const { l2Factors } = sweep.terms;
  if (!some(l2Factors, (factor) => factor > 0)) throw usage('`l2Factors` are all zero, so nothing varies');
  const fitsSome = some(l2Factors, isZero) && !lossOf(training.loss).needsL2;
  const atZero = await session.nullGradient();
  const fitted =
    fitsSome || isRegression(training.loss) ? await fitNull(session, training, sweep, l2Factors) : undefined;
  const gradient = fitted && fitsSome ? await fitted.gradient() : atZero;
  const squares = gradient.reduce((total, slope, v) => total + slope ** 2 / (valueAt(l2Factors, v) || Infinity), 0);
  return (10 * squares) / (fitted && isRegression(training.loss) ? fitted.loss : training.targets.outputs);
}

/** The dual norm of a gradient, counting only the directions in which a weight may leave its rest. */
function strongestPull(gradient: Float64Array, { over, options, terms }: Sweep): number {
  const { lower, upper } = terms;
  // Under the group lasso, `l1` alone holds back this much. Where `l1` varies, the result is enough but may be more.
  const [groups, held, power] =
    over === 'l1L2' ? [terms.groups, options.l1 ?? 0, 2] : [over === 'l1' ? undefined : terms.groups, 0, 1];
  const pulls = new Float64Array(groups?.count ?? gradient.length);
  for (let v = 0; v < gradient.length; v++) {
    const towards = valueAt(gradient[v] < 0 ? upper : lower, v);
    if (towards !== restOf(terms, v))
      pulls[groups ? groups.ids[v] : v] +=
        Math.max(Math.abs(gradient[v]) - held * valueAt(terms.factors, v), 0) ** power;
  }
  let strongest = 0;
  for (let k = 0; k < pulls.length; k++) {
    const factor = valueAt((groups ?? terms).factors, k);
    if (factor > 0) strongest = Math.max(strongest, pulls[k] ** (1 / power) / factor);
  }
  return strongest;
}

/**
 * The least λ that is no smaller than the one it `needs`, to a hundredth. An elastic net's l2 term grows with λ and shrinks
 * the unpenalized weights, which changes the pull on the others.
 */
async function selfSufficient(needs: (lambda: number) => Promise<number>): Promise<number> {
  let [low, high] = [0, await needs(0)];
  for (let needed = await needs(high); needed > high; needed = await needs(high))
    [low, high] = [high, Math.max(needed, 2 * high)];
  for (let round = 0; round < MOST_HALVINGS && high - low > high / 100; round++) {
    const middle = (low + high) / 2;
    if ((await needs(middle)) > middle) low = middle;
    else high = middle;
  }
  return high;
}

/** The least l1 or group penalty that holds the null model, raised by a hair for rounding. Zero if none is needed. */
export async function lambdaMax(session: Session, training: Training, sweep: Sweep): Promise<number> {
  const { terms, l1Ratio = 1 } = sweep;
  const { factors, lower, upper, linear } = terms;
  if (!some(factors, (factor) => factor > 0)) throw usage('`penaltyFactors` are all zero, so nothing varies');
  if (some(factors, isZero) || some(lower, (it) => it > 0) || some(upper, (it) => it < 0)) {
    const needs = async (l2 = sweep.options.l2) => {
      const fitted = await fitNull(session, training, sweep, factors, l2);
      return ((1 + 1e-5) * strongestPull(await fitted.gradient(), sweep)) / l1Ratio;
    };
    return l1Ratio === 1 ? needs() : selfSufficient((lambda) => needs(optionsAt(sweep, lambda).l2));
  }
  const nullGradient = await session.nullGradient();
  const gradient = linear ? nullGradient.map((slope, v) => slope + linear[v]) : nullGradient;
  return ((1 + 1e-12) * strongestPull(gradient, sweep)) / l1Ratio;
}
