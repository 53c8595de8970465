// What `auto` does on a device with many outputs. The device goes as far as float32 can by itself. If the host's snapshot
// then falls short, Newton steps from exact gradients give the last digits.

import type { Snapshot } from '../../backends/backend.js';
import type { Order } from '../../backends/batch.js';
import { Interrupted } from '../../compute/pacer.js';
import { valueAt } from '../../problem/regularizer.js';
import { clamp } from '../../problem/regularizers/per-variable.js';
import { Iterate, type Step } from '../auto/iterate.js';
import type { Instance, Run } from '../run.js';
import { faultIn } from './audit.js';
import { BatchNewton, FLOAT32, Search, termsFor } from './batch-newton.js';

/** With fewer outputs, most of a wide product's columns would be padding, and epochs do better. */
export const WIDE_OUTPUTS = 3;
/** The device aims at this fraction of the goal, since a certificate that fails costs the host a pass. */
const MARGIN = 0.2;
/** What a step from an exact gradient leaves of the squared residual. */
const REFINEMENT = 1e-5;

export class DeviceNewton implements Step {
  spent = false;
  #started?: { newton: BatchNewton; order: Order; faultIn(exact: Snapshot): string | undefined };

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
  ) {}

  static suits({ backend, penalty }: Instance, { settings }: Run): boolean {
    const isWide = backend.rows.outputs >= WIDE_OUTPUTS || settings.followsBatch === true;
    return isWide && (backend.device?.batches.capacity ?? 0) > 0 && termsFor(penalty) !== undefined;
  }

  async step(from: Iterate): Promise<Iterate> {
    const { instance, run } = this;
    const isFirst = !this.#started;
    run.route.add('device-newton');
    const point = await (this.#started ? this.#refine(from, this.#started) : this.#approach(from));
    this.spent = !point?.every(Number.isFinite);
    if (!point || this.spent) return from;
    const next = new Iterate(
      instance,
      await instance.backend.snapshot(point, { exact: true, keep: from.snapshot }),
      true,
    );
    run.passes++;
    const fault = isFirst && this.#started?.faultIn(next.snapshot);
    if (fault) this.#started?.newton.batch.reject(fault);
    const isLower = next.objective <= from.objective + from.snapshot.lossError;
    this.spent = !isFirst && !(isLower && next.distance < from.distance / 2);
    // A warm start may be better than float32 can tell.
    return isLower ? next : from;
  }

  async #approach({ point: start }: Iterate): Promise<Float64Array | undefined> {
    const { instance, run } = this;
    const { backend, penalty } = instance;
    const terms = termsFor(penalty);
    const fold = { roles: backend.rows.shares };
    const batch = terms && (await backend.device?.batches.open({ ...terms, folds: [fold], problems: 1, start }));
    if (!terms || !batch) return undefined;
    const problem = {
      fold: 0,
      l1: terms.l1,
      l2: terms.l2,
      source: 0,
      accepts: false,
      curvature: backend.rows.smoothness,
    };
    const search = new Search(
      0,
      problem,
      ({ objective, gap, residual }) =>
        (terms.l2 > 0 && gap <= MARGIN * run.target(objective)) || residual <= FLOAT32.residual * objective,
    );
    const newton = new BatchNewton(batch);
    const spent = run.passes;
    const onRound = () => {
      run.passes = spent + newton.passes;
      if (!search.order.accepts || !search.last) return !run.exhausted;
      run.newtonSteps += Number(search.last.iterations > 0 || search.before !== undefined);
      run.showNumbers(search.last);
      return !run.exhausted;
    };
    const feasible = (points?: Float64Array[]) => points && this.#within(points[0], () => 0);
    try {
      if (!(await newton.solve([search], onRound))) return undefined;
    } catch (error) {
      const point = error instanceof Interrupted && search.last && feasible(await batch.points(false));
      if (point && search.last) run.offerIfAborted({ point, objective: search.last.objective });
      throw error;
    }
    const { last, asked, order } = search;
    this.#started = {
      newton,
      order: { ...order, accepts: true, solves: true, forcingTerm: REFINEMENT },
      faultIn: (exact) => last && faultIn(backend, terms, fold, { last, asked }, exact),
    };
    return feasible(await batch.points(order.accepts));
  }

  async #refine({ point, snapshot }: Iterate, { newton, order }: { newton: BatchNewton; order: Order }) {
    const iterations = 3 * newton.iterations;
    const step = await newton.batch.step(order, iterations, snapshot);
    this.run.newtonSteps++;
    this.run.passes += iterations;
    const sideOf = (v: number) => (order.l1 > 0 ? point[v] || -snapshot.gradient[v] : 0);
    return (
      step &&
      this.#within(
        step.map((change, v) => point[v] + change),
        sideOf,
      )
    );
  }

  /** Keeps each penalized weight on its side of zero, and each within its bounds. One that float32 has put on a bound gets it exactly. */
  #within(point: Float64Array, sideOf: (variable: number) => number): Float64Array {
    const { backend, penalty } = this.instance;
    if (penalty.elasticNetL1 === 0) return point;
    const { l1 = 0, lower = 0, upper = 0 } = penalty.regularizer.coordinates ?? {};
    for (let v = 0; v < point.length - backend.rows.outputs; v++) {
      const [low, high] = [valueAt(lower, v), valueAt(upper, v)];
      const w = clamp(valueAt(l1, v) > 0 && sideOf(v) * point[v] < 0 ? 0 : point[v], low, high);
      const reach = FLOAT32.objective * Math.abs(w);
      point[v] = w - low <= reach ? low : high - w <= reach ? high : w;
    }
    return point;
  }
}
