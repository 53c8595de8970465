// The trivial model, which has no features and predicts the same for every row. A model is worth what it gains on that.
import type { Label } from '../../data/labels.js';
import { range } from '../../linalg/vector.js';
import { linkOf } from '../../problem/losses/kinds.js';
import type { Outcomes } from './outcomes.js';
import { type Head, isMulticlass, winner } from './outputs.js';

type Rows = Omit<Outcomes, 'margins'>;

/** A quantile needs a sort, so it is taken on about this many rows. */
const SORTED_ROWS = 2 ** 16;

/** The weighted mean of each output's targets. Under a log link the offsets are exposures, and the mean is a rate. */
function meanTargets({ loss, outputs, classes }: Head, { targets, weights, offsets }: Rows): Float64Array {
  const { mean: link } = linkOf(loss);
  const sums = new Float64Array(outputs);
  let total = 0;
  for (let row = 0, at = 0; at < targets.length; row++) {
    const weight = weights ? weights[row] : 1;
    const offset = offsets && !classes ? offsets[row] : 0;
    total += link && offset ? weight * link(offset) : weight;
    for (let c = 0; c < outputs; c++) sums[c] += weight * (targets[at++] - (link ? 0 : offset));
  }
  return sums.map((sum) => sum / total || 0);
}

function quantileOf({ outputs, options }: Head, { targets, weights, offsets }: Rows, output: number): number {
  const counted = range(targets.length / outputs).filter((row) => weights?.[row] !== 0);
  // A prime stride seldom meets a period of the data.
  const stride = [1, 7, 61, 613].find((it) => counted.length <= it * SORTED_ROWS) ?? 6133;
  const valueAt = (row: number) => targets[row * outputs + output] - (offsets?.[row] ?? 0);
  const rows = counted.filter((_, k) => k % stride === 0).sort((a, b) => valueAt(a) - valueAt(b));
  let left = (options?.quantile ?? 0.5) * rows.reduce((total, row) => total + (weights?.[row] ?? 1), 0);
  for (const row of rows) {
    left -= weights?.[row] ?? 1;
    if (left <= 0) return valueAt(row);
  }
  return valueAt(rows[rows.length - 1]);
}

/** The most common class, the mean or the quantile, in the form of a row's prediction. */
export function baselineOf(head: Head, rows: Rows): Label | Label[] {
  const { loss, classes, outputs } = head;
  if (loss === 'cox') return 1;
  if (classes && loss === 'ordinal' && outputs === 1) {
    const totals = new Float64Array(classes.length);
    for (const [row, place] of rows.targets.entries()) totals[place] += rows.weights?.[row] ?? 1;
    return classes[winner(totals, 0, classes.length)];
  }
  const means = meanTargets(head, rows);
  if (classes && isMulticlass(head)) return classes[winner(means, 0, outputs)];
  const each = Array.from(means, (mean, c) =>
    classes ? classes[Number(mean > 0)] : loss === 'quantile' ? quantileOf(head, rows, c) : mean + 0,
  );
  return outputs === 1 ? each[0] : each;
}
