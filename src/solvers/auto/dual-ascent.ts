// Stochastic dual coordinate ascent (Shalev-Shwartz and Zhang), with adaptive frequencies of the rows. Like the paper's
// epochs its steps are variance-reduced, one row at a time. But a row's dual values take the place of the snapshot, and
// its step is exact, so there is no step size, and the gap comes for free.
import { type Backend, isExact } from '../../backends/backend.js';
import { type DualAscent, type DualPlan, type DualTally, openAscent } from '../../backends/dual-ascent.js';
import { boundNear } from '../certificate.js';
import { balanceAllRows, balanceDualPoint, type DualPoint } from '../dual-point.js';
import { type Candidate, type Instance, objectiveAt, type Run } from '../run.js';
import { Iterate, type Step } from './iterate.js';

/** The most that an epoch is trusted to have cut the gap that it found. */
const FASTEST_RATE = 0.2;
/** The epochs before the rate is judged, and how much more it may then forecast. */
const PATIENCE = { trial: 40, forecast: 1000 };
/** Progress is shown, and a point is kept for an abort, at least this many milliseconds apart. */
const SHOW_MS = 500;
/** The same in epochs, where that takes a pass over a source. */
const SHOW_EPOCHS = 16;

/** Whether a backend can visit single rows in any order. A device cannot. */
export const visitsRows = (backend: Backend): boolean =>
  !backend.host && (backend.whole !== undefined || backend.matrix.seeks === true);

/** How a block of outputs is getting on. */
class Block {
  /** The gap that is expected after the last epoch, and the objective. */
  gap = Infinity;
  objective = 0;
  #found = Infinity;
  /** The least gap so far, after each epoch. */
  readonly #least: number[] = [];

  constructor(readonly index: number) {}

  note({ gap, objective }: DualTally): void {
    this.gap = gap * Math.min(Math.max(gap / this.#found || 0, FASTEST_RATE), 1);
    this.objective = objective;
    this.#found = gap;
    this.#least.push(Math.min(gap, this.#least.at(-1) ?? Infinity));
  }

  /** Whether, at the rate of the later half of the epochs so far, the gap is too long in falling to `goal`. */
  isTooSlow(goal: number): boolean {
    const epochs = this.#least.length;
    if (epochs < PATIENCE.trial) return !(this.gap < Infinity);
    const [then, now] = [this.#least[(epochs >> 1) - 1], this.#least[epochs - 1]];
    const rate = Math.log(then / now) / (epochs / 2);
    return !(Math.log(now / goal) < rate * PATIENCE.forecast);
  }
}

/** How the points of an ascent are judged. */
export interface DualJudge<Judged extends Candidate> {
  evaluate(point: Float64Array): Promise<Judged>;
  /** Proves the bound of a balanced dual point. */
  prove(judged: Judged, dualPoint: DualPoint): Promise<void>;
}

function withDualPoint({ backend }: Instance, ascent: DualAscent, use: (dualPoint: DualPoint) => Promise<void>) {
  return backend.machine.scoped(async (scope) => {
    const derivatives = ascent.values(scope.raw(Float64Array, backend.rows.targets.length));
    const gradient = backend.resident && ascent.gradient?.();
    const dualPoint = await (gradient
      ? balanceDualPoint(backend, scope, { derivatives, gradient })
      : balanceAllRows(backend, derivatives));
    if (dualPoint) await use(dualPoint);
  });
}

/** Ascends until the run is certified or exhausted, or the ascent is too slow. */
export function ascendDual<Judged extends Candidate>(
  instance: Instance,
  run: Run,
  plan: DualPlan,
  judge: DualJudge<Judged>,
): Promise<Judged> {
  const { backend } = instance;
  return backend.machine.scoped(async (scope) => {
    run.route.add('dual-ascent');
    const ascent = await openAscent(backend, scope, plan);
    const blocks = Array.from({ length: ascent.blocks }, (_, index) => new Block(index));
    let showAt = performance.now() + SHOW_MS;
    /** It has no say in the result, so it may go by the clock. */
    const show = async () => {
      const started = performance.now();
      const { point, objective } = await judge.evaluate(ascent.point());
      run.offerIfAborted({ point, objective });
      if (Number.isFinite(objective)) run.show({ point, objective });
      showAt = performance.now() + Math.max(SHOW_MS, 10 * (performance.now() - started));
    };

    for (let caution = 1, isTooSlow = false; ; ) {
      const goalOf = ({ objective }: Block) => caution * run.target(objective);
      for (let open = blocks; open.length > 0 && !run.exhausted && !isTooSlow; ) {
        const isDue = backend.resident ? (run.epochs + 1) % SHOW_EPOCHS === 0 : performance.now() > showAt;
        if (run.settings.trace || isDue) await show();
        const tallies = await ascent.epoch(
          open.map(({ index }) => index),
          run.random.below(2 ** 32),
        );
        for (const [k, tally] of tallies.entries()) {
          open[k].note(tally);
          run.passes += tally.passes / blocks.length;
        }
        run.epochs++;
        open = open.filter((block) => !(block.gap <= goalOf(block)));
        isTooSlow = open.some((block) => block.isTooSlow(goalOf(block)));
      }
      const judged = await judge.evaluate(ascent.point());
      await withDualPoint(instance, ascent, (dualPoint) => judge.prove(judged, dualPoint));
      run.passes += 1.5;
      const gap = judged.objective - run.bound;
      caution = Math.min((0.7 * blocks.reduce((sum, block) => sum + block.gap, 0)) / gap, caution / 2);
      // A gap that the epochs cannot see comes from the rounding of their weights.
      if (run.certifies(judged.objective) || run.exhausted || isTooSlow || !(caution > 1e-3)) return judged;
    }
  });
}

/** For a smooth loss. One step is a whole ascent. */
export class DualAscentStep implements Step {
  readonly spent = true;

  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
  ) {}

  async step(from: Iterate): Promise<Iterate> {
    const { instance, run } = this;
    const { backend, penalty } = instance;
    const isNear = (from.gapEstimate ?? Infinity) < 0.5 * from.objective;
    const plan = {
      penalty,
      point: from.point,
      start: isNear && isExact(from.snapshot) ? from.snapshot : undefined,
    };
    const { snapshot, objective } = await ascendDual(instance, run, plan, {
      async evaluate(point) {
        const snapshot = await backend.snapshot(point, { exact: true, keep: from.snapshot });
        return { point, snapshot, objective: objectiveAt(instance, snapshot) };
      },
      prove: async (judged, dualPoint) => run.prove(await boundNear(instance, judged.snapshot, dualPoint)),
    });
    return objective <= from.objective ? new Iterate(instance, snapshot, true) : from;
  }
}
