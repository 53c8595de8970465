// λmax, the least l1 or group penalty that holds every penalized weight at zero, or at the bound nearest to zero.

import { forEachInRow } from '../../data/matrix.js';
import { blocksOf } from '../../data/row-source.js';
import { Penalty } from '../../problem/penalty.js';
import { addOffsets, type Problem, weightsOf } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';
import { clamp, some } from '../../problem/regularizers/per-variable.js';
import { separable } from '../../problem/regularizers/separable.js';
import type { FeatureTerms } from '../options/feature-options.js';
import { usage } from '../options/option-kinds.js';
import { marginsAt, rowLengths } from '../prediction/scores.js';
import { problemOf, type Solver } from '../training/solver.js';
import type { Training } from '../training/training.js';
import { optionsAt, type Sweep, solveAside } from './sweep.js';

const MOST_HALVINGS = 30;

/** The gradient of the loss in the weights, in the units of the data as given. */
async function gradientAt(
  { X, loss, outputs, targets, weights, offsets, normalizeRows }: Problem,
  point: Float64Array,
): Promise<Float64Array> {
  const total = weights?.reduce((sum, weight) => sum + weight, 0) ?? X.rows;
  const gradient = new Float64Array(X.cols * outputs);
  for await (const { first, block } of blocksOf(X)) {
    const lengths = normalizeRows ? rowLengths(block) : undefined;
    const derivatives = addOffsets(marginsAt(block, point, outputs, lengths), outputs, offsets?.subarray(first));
    const own = targets.subarray(first * outputs);
    for (let i = 0; i < block.rows; i++) {
      loss.evaluate(derivatives, own, i * outputs, outputs);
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

const restOf = ({ lower, upper }: FeatureTerms, v: number) => clamp(0, valueAt(lower, v), valueAt(upper, v));

/** Fits the unpenalized weights with the others at rest, and gives the gradient of the smooth terms there. */
async function gradientAtRest(
  solver: Solver,
  training: Training,
  { options, terms }: Sweep,
  l2 = options.l2,
): Promise<Float64Array> {
  const [lower, upper] = [terms.lower, terms.upper].map((bound) =>
    new Float64Array(terms.variables).map((_, v) =>
      valueAt(terms.factors, v) > 0 ? restOf(terms, v) : valueAt(bound, v),
    ),
  );
  const penalty = new Penalty(separable({ l1: 0, lower, upper }), l2, terms.linear);
  const { point } = await solveAside(solver, penalty, options, 1e-12);
  const { outputs } = training.targets;
  const scales = solver.columnScales;
  const gradient = await gradientAt(problemOf(training, options), point);
  const scaled = gradient.map((slope, v) => slope * (scales?.[Math.floor(v / outputs)] ?? 1));
  return penalty.addSmoothGradient(scaledWeights(point, outputs, scales), scaled);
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

/** Raised by a hair, so that rounding lets no weight in. Zero if no penalty is needed. */
export async function lambdaMax(solver: Solver, training: Training, sweep: Sweep): Promise<number> {
  const { terms, l1Ratio = 1 } = sweep;
  const { factors, lower, upper, linear } = terms;
  if (!some(factors, (factor) => factor > 0)) throw usage('`penaltyFactors` are all zero, so nothing varies');
  if (some(factors, (it) => it === 0) || some(lower, (it) => it > 0) || some(upper, (it) => it < 0)) {
    const needs = async (l2?: number) =>
      ((1 + 1e-5) * strongestPull(await gradientAtRest(solver, training, sweep, l2), sweep)) / l1Ratio;
    return l1Ratio === 1 ? needs() : selfSufficient((lambda) => needs(optionsAt(sweep, lambda).l2));
  }
  const nullGradient = await solver.nullGradient();
  const gradient = linear ? nullGradient.map((slope, v) => slope + linear[v]) : nullGradient;
  return ((1 + 1e-12) * strongestPull(gradient, sweep)) / l1Ratio;
}
