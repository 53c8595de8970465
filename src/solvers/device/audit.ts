// What a device says of one problem of a batch, against the host's float64. No certificate stands behind a fold's score, so
// a wrong driver could otherwise choose the penalty.
import type { Backend, Snapshot } from '../../backends/backend.js';
import type { BatchFold, BatchPlan, Measure, Order } from '../../backends/batch.js';
import { marginDistance } from '../../backends/distance.js';
import { addOffsets, centreGradient } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';

/** The relative error that is allowed in a mean loss, and in a margin. Float32's own is a hundred times smaller. */
const ALLOWED = 1e-4;

type Terms = Pick<BatchPlan, 'terms' | 'l1' | 'l2'>;
/** What a device found, and the order that it answered. */
type Finding = { last: Measure; asked: Order };
type Sums = Pick<Snapshot, 'loss' | 'gradient'> & {
  heldOut: { loss: number; surelyRight: number; maybeRight: number };
};

/** By how much the row's own class leads the best of the others. */
function lead(margins: Float64Array, targets: Float64Array, at: number, outputs: number): number {
  if (outputs === 1) return targets[at] > 0 ? margins[at] : -margins[at];
  let [own, rival] = [0, -Infinity];
  for (let k = at; k < at + outputs; k++) {
    if (targets[k] > 0) own = margins[k];
    else rival = Math.max(rival, margins[k]);
  }
  return own - rival;
}

/** One pass over the rows. */
function sumsAt(host: Backend, { roles }: BatchFold, point: Float64Array): Promise<Sums> {
  const { loss, targets, outputs, offsets } = host.rows;
  return host.machine.scoped(async (scope) => {
    const margins = scope.raw(Float64Array, targets.length);
    await host.margins(point, undefined, margins);
    addOffsets(margins, outputs, offsets);
    const heldOut = { loss: 0, surelyRight: 0, maybeRight: 0 };
    let training = 0;
    for (let row = 0; row < roles.length; row++) {
      const role = roles[row];
      const ahead = role < 0 ? lead(margins, targets, row * outputs, outputs) : 0;
      const value = role === 0 ? 0 : role * loss.evaluate(margins, targets, row * outputs, outputs);
      if (role >= 0) training += value;
      else {
        heldOut.loss -= value;
        if (ahead > ALLOWED) heldOut.surelyRight -= role;
        if (ahead > -ALLOWED) heldOut.maybeRight -= role;
      }
    }
    const shares = scope.floats(roles.map((role) => Math.max(role, 0)));
    return { loss: training, gradient: await host.accumulate(undefined, margins, shares), heldOut };
  });
}

/** `Measure.residual`. A weight that float32 may have on a bound counts as on it. */
function residualAt(
  host: Backend,
  plan: Terms,
  { scales }: BatchFold,
  search: Finding,
  at: Pick<Snapshot, 'point' | 'gradient'>,
) {
  const { columns, rows, matrix } = host;
  const { l1, l2, curvature } = search.asked;
  const gradient = matrix.sparse ? at.gradient : centreGradient(at.gradient.slice(), columns.centre, rows.outputs);
  let residual = 0;
  for (let v = 0; v < host.cols * rows.outputs; v++) {
    const j = Math.floor(v / rows.outputs);
    const scale = scales?.[j] ?? 1;
    const [w, near] = [at.point[v] / scale, ALLOWED * Math.abs(at.point[v] / scale)];
    const kink = ((l1 / plan.l1 || 0) * valueAt(plan.terms.l1, v)) / scale;
    const ridge = ((l2 / plan.l2 || 0) * valueAt(plan.terms.l2, v)) / scale ** 2;
    const smooth = gradient[v] + ridge * at.point[v];
    const rising = w + near >= valueAt(plan.terms.upper, v) ? 0 : Math.min(smooth + (w < 0 ? -kink : kink), 0);
    const falling = w - near <= valueAt(plan.terms.lower, v) ? 0 : Math.max(smooth + (w > 0 ? kink : -kink), 0);
    const square = columns.spread[j] + (matrix.sparse ? columns.centre[j] ** 2 : 0);
    residual += (rising + falling) ** 2 / (curvature * square + ridge);
  }
  return residual;
}

/** What is wrong in the last measure of a search, which was taken at `at.point`; undefined if nothing is. */
export function faultIn(
  host: Backend,
  plan: Terms,
  fold: BatchFold,
  search: Finding,
  at: Pick<Snapshot, 'point' | 'loss' | 'gradient'>,
): string | undefined {
  const { last } = search;
  if (!(Math.abs(last.loss - at.loss) <= lossError(host, at))) return 'loss';
  // The device may make too much of a residual, which costs only time.
  const allowed = 4 * last.residual + (ALLOWED * lossError(host, at)) / 10;
  return residualAt(host, plan, fold, search, at) <= allowed ? undefined : 'gradient';
}

/** A loss near zero is still the sum of margins that float32 has rounded. */
function lossError(host: Backend, { point, loss }: Pick<Snapshot, 'point' | 'loss'>): number {
  const { outputs, loss: own } = host.rows;
  // The device takes the constant out of the targets where it can.
  const zero = point.slice().fill(0, 0, own.ofResidual ? -outputs : undefined);
  const spread = marginDistance(host, point, zero);
  return ALLOWED * (loss + (spread * Math.sqrt(host.rows.smoothness * loss)) / 10);
}

/** The same for a fold, with its held-out scores. It takes a pass. */
export async function faultInFold(
  host: Backend,
  plan: Terms,
  fold: BatchFold,
  search: Finding,
  point: Float64Array,
): Promise<string | undefined> {
  const { heldOut, ...sums } = await sumsAt(host, fold, point);
  const { loss, accuracy } = search.last.heldOut;
  const isCounted =
    host.rows.loss.target === 'multiclass' || (host.rows.loss.target === 'binary' && host.rows.outputs === 1);
  const isMiscounted =
    isCounted && !(accuracy > heldOut.surelyRight - ALLOWED && accuracy < heldOut.maybeRight + ALLOWED);
  if (isMiscounted || !(Math.abs(loss - heldOut.loss) <= lossError(host, { point, loss: heldOut.loss })))
    return 'held-out score';
  return faultIn(host, plan, fold, search, { point, ...sums });
}
