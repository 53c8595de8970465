// Under l1 alone, many weights may give the same predictions at the same penalty. Softmax does not see a constant that is
// added to a feature's weight in every class, and no loss sees one that moves from a category's levels to the intercept.
// This picks a sparse one among them, by a rule that does not depend on where the solver happened to stop.
import { polishTable } from '../linalg/two-way-table.js';
import { countNonzeros, gather, outputOf, range, scatter, sum } from '../linalg/vector.js';
import { lossOf } from '../problem/losses/index.js';
import type { Penalty } from '../problem/penalty.js';
import { valueAt } from '../problem/regularizer.js';
import { type Solution, wholePoint } from '../solvers/session.js';
import { termsIn } from '../tables/encoding/encoding.js';
import type { ProblemOptions } from './options/options.js';
import type { Training } from './training/training.js';

/** The most levels in use, squared and times the classes, for which a category's levels are moved together. */
const MOST_WORK = 2 ** 28;
/** Relative to a feature's largest weight, what the moves may leave of one that should be zero. */
const ROUNDING = 1e-13;

/** Moves the values so that the least of their weighted medians is zero, and returns that. */
function takeMedian(values: Float64Array, costs?: Float64Array): number {
  let above = costs ? sum(costs) : values.length;
  const half = (above / 2) * (1 + 1e-9);
  const order = range(values.length).sort((a, b) => values[a] - values[b]);
  const place = order.find((k) => {
    above -= costs?.[k] ?? 1;
    return above <= half;
  });
  const median = values[place ?? 0];
  for (let k = 0; k < values.length; k++) values[k] -= median;
  return median;
}

/** The levels that have no weights move as one. Returns what each class's intercept gains. */
function polishLevels(weights: Float64Array, costs: Float64Array, outputs: number): Float64Array {
  const all = range(costs.length);
  const isUsed = (level: number) => countNonzeros(weights.subarray(level * outputs, (level + 1) * outputs)) > 0;
  const [used, idle] = [all.filter(isUsed), all.filter((level) => !isUsed(level))];
  if (used.length ** 2 * outputs > MOST_WORK) return new Float64Array(outputs);
  const table = gather(weights, used, outputs, new Float64Array((used.length + Math.sign(idle.length)) * outputs));
  const own = gather(costs, used, 1, new Float64Array(table.length / outputs).fill(sum(gather(costs, idle))));
  const taken = polishTable(table, own);
  scatter(table, used, outputs, weights);
  for (const level of idle) weights.set(table.subarray(-outputs), level * outputs);
  return taken;
}

function moveToIntercepts(
  point: Float64Array,
  first: number,
  costs: Float64Array,
  outputs: number,
  areRivals: boolean,
) {
  const weights = point.subarray(first * outputs, (first + costs.length) * outputs);
  const taken = areRivals ? polishLevels(weights, costs, outputs) : new Float64Array(outputs);
  for (let c = 0; c < outputs; c++) {
    if (!areRivals) {
      taken[c] = takeMedian(outputOf(weights, c, outputs), costs);
      for (let at = c; at < weights.length; at += outputs) weights[at] -= taken[c];
    }
    point[point.length - outputs + c] += taken[c];
  }
}

export function canonical(
  solution: Solution,
  { X, loss, targets: { outputs }, origin, used }: Training,
  { intercept = true, normalizeRows }: ProblemOptions,
  { separable, linear, l2 }: Penalty,
  scales?: Float64Array,
): Solution {
  const isLasso = separable?.l1 && separable.lower === -Infinity && separable.upper === Infinity && !l2 && !linear;
  if (!isLasso || !solution.report.converged) return solution;
  const hasLevels = intercept && !normalizeRows && !used;
  const categories = hasLevels ? termsIn(origin.encoding).filter(({ encoder }) => encoder.categories) : [];
  const areRivals = lossOf(loss).target === 'multiclass';
  if (!areRivals && categories.length === 0) return solution;

  const features = categories.length > 0 ? undefined : solution.features;
  const given = features ? solution.point : wholePoint(solution, X.cols, outputs);
  const costs = Float64Array.from(
    features ?? range(X.cols),
    (j) => valueAt(separable.l1, j * outputs) / (scales?.[j] ?? 1),
  );
  const point = given.slice();
  for (const { first, end } of categories)
    moveToIntercepts(point, first, costs.subarray(first, end), outputs, areRivals);
  let change = 0;
  for (let k = 0, at = 0; k < costs.length; k++, at += outputs) {
    const own = point.subarray(at, at + outputs);
    if (areRivals && 2 * countNonzeros(own) >= outputs) takeMedian(own);
    let largest = 0;
    for (let c = 0; c < outputs; c++) largest = Math.max(largest, Math.abs(own[c]));
    for (let c = 0; c < outputs; c++) {
      if (Math.abs(own[c]) < ROUNDING * largest) own[c] = 0;
      change += costs[k] * (Math.abs(own[c]) - Math.abs(given[at + c]));
    }
  }
  const intercepts = point.subarray(-outputs);
  const mean = areRivals ? sum(intercepts) / outputs : 0;
  for (let c = 0; c < outputs; c++) intercepts[c] -= mean;
  const { objective, gap } = solution.report;
  const report = { ...solution.report, objective: objective + change, gap: gap && Math.max(gap + change, 0) };
  return { ...solution, point, features, report };
}
