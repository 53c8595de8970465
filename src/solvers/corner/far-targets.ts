// Far from its corner a loss is a straight line. So a wild target pulls on the weights no harder than any other that is
// far enough out, but it adds a constant to the objective, which swamps both `tol` and float64. Such targets are brought
// in to a fence. The problem is the same as long as no margin comes near that, and the fence is moved out if one does.
import { range, sum } from '../../linalg/vector.js';
import type { Corner } from '../../problem/losses/corner.js';
import type { Penalty } from '../../problem/penalty.js';
import type { Problem } from '../../problem/problem.js';
import type { Report, Settings } from '../report.js';
import type { Session, Solution, Start } from '../session.js';
import type { SmoothSession } from '../smooth-session.js';

const SAMPLE = 4096;
/** In spreads: a target is far from this distance on, and the far ones matter once they add this much to the mean. */
const FAR = 32;
/** How much further out a fence goes when a margin nears it. */
const WIDENING = 64;

/** The median of one output's targets, or of all, and their median distance from it. Rows of no weight are left out. */
export function spreadOf({ targets, weights, outputs }: Problem, output?: number): { median: number; spread: number } {
  const [first, stride] = output === undefined ? [0, 1] : [output, outputs];
  const size = Math.min(targets.length / stride, SAMPLE);
  const places = range(size).map((k) => first + stride * Math.floor((k * targets.length) / stride / size));
  const weighty = places.filter((at) => weights?.[Math.floor(at / outputs)] !== 0);
  const sample = Float64Array.from(weighty.length > 0 ? weighty : places, (at) => targets[at]).sort();
  const median = sample[sample.length >> 1];
  const distances = sample.map((y) => Math.abs(y - median)).sort();
  const apart = distances.filter((distance) => distance > 0);
  const ofTies = apart.length > 0 && (apart[(apart.length - 1) >> 1] * apart.length) / sample.length;
  return { median, spread: distances[sample.length >> 1] || ofTies || Math.abs(median) || 1 };
}

/** Each output's median, and how far from it each target's fence lies. */
interface Fences {
  readonly medians: Float64Array;
  readonly reaches: Float64Array;
}

/** Undefined unless some targets are wild. Between them, those at a fence then count about as much as all others. */
export function fencesFor(problem: Problem): Fences | undefined {
  const { targets, weights, outputs, X } = problem;
  const { low, high, width } = problem.loss as Corner;
  const total = weights ? sum(weights) : X.rows;
  const [medians, reaches] = [new Float64Array(outputs), new Float64Array(outputs).fill(Infinity)];
  for (let c = 0; c < outputs; c++) {
    const { median, spread } = spreadOf(problem, c);
    const far = FAR * Math.max(spread, width * (high - low));
    let [share, excess] = [0, 0];
    for (let i = 0; i < X.rows; i++) {
      const distance = Math.abs(targets[i * outputs + c] - median);
      if (distance <= far) continue;
      const own = Math.max((weights?.[i] ?? 1) / total, 1 / X.rows);
      share += own;
      excess += own * distance;
    }
    medians[c] = median;
    if (excess > far) reaches[c] = Math.max(far, spread / share);
  }
  return reaches.some(Number.isFinite)
    ? { medians, reaches: targets.map((_, at) => reaches[at % outputs]) }
    : undefined;
}

/** A session, and the one that holds its matrix. */
export type Opened = { session: Session; smooth: SmoothSession };

export class FarTargets implements Session {
  #fenced!: Float64Array;
  #opened?: Opened;
  columnScales?: Float64Array;

  private constructor(
    private readonly problem: Problem,
    private readonly fences: Fences,
    private readonly open: (problem: Problem) => Promise<Opened>,
  ) {}

  static async open(problem: Problem, fences: Fences, open: (problem: Problem) => Promise<Opened>): Promise<Session> {
    const session = new FarTargets(problem, fences, open);
    session.columnScales = (await session.#load()).session.columnScales;
    return session;
  }

  async nullGradient(): Promise<Float64Array> {
    return (await this.#load()).session.nullGradient();
  }

  async solve(penalty: Penalty, settings: Settings, from?: Start): Promise<Solution & { fencedObjective: number }> {
    const { onProgress } = settings;
    const work = { passes: 0, seconds: 0, epochs: 0, newtonSteps: 0 };
    for (let [tol, start] = [settings.tol, from]; ; ) {
      const { session, smooth } = await this.#load();
      const constant = this.#constant(smooth);
      const solution = await session.solve(
        penalty,
        {
          ...settings,
          tol,
          maxPasses: settings.maxPasses - work.passes,
          onProgress: onProgress && ((it) => onProgress({ ...it, objective: it.objective + constant, gap: null })),
        },
        start,
      );
      const own = solution.report;
      for (const key of Object.keys(work) as (keyof typeof work)[]) work[key] += own[key];
      const { objective, atFences, leverage } = await this.#review(smooth, own, constant);
      const gap = own.gap === null || leverage === Infinity ? null : leverage * own.gap;
      // The rows at the fences must not loosen the tolerance either.
      const enough = settings.tol * Math.min(Math.abs(own.objective - atFences), Math.abs(objective) / leverage);
      const wanted = Math.max(enough / Math.abs(own.objective), 1e-13) || 0;
      const isDone = leverage < Infinity && (tol <= wanted || (own.gap !== null && own.gap <= enough));
      if (isDone || !own.converged || work.passes >= settings.maxPasses) {
        const trace = own.trace?.map((it) => {
          const above = it.objective + constant;
          return { ...it, objective: above, gap: gap === null ? null : Math.max(above - objective + gap, 0) };
        });
        const ending = own.converged && !isDone && { converged: false, stoppedBy: 'max-passes' as const };
        return {
          ...solution,
          fencedObjective: own.objective - atFences,
          report: { ...own, ...work, ...ending, ...(trace && { trace }), objective, gap, tol: settings.tol },
        };
      }
      start = solution;
      if (leverage < Infinity) tol = wanted / 2;
      else this.close();
    }
  }

  close(): void {
    this.#opened?.session.close();
    this.#opened = undefined;
  }

  async #load(): Promise<Opened> {
    if (this.#opened) return this.#opened;
    const { problem, fences } = this;
    this.#fenced = problem.targets.map((y, at) => {
      const median = fences.medians[at % problem.outputs];
      return Math.min(Math.max(y, median - fences.reaches[at]), median + fences.reaches[at]);
    });
    this.#opened = await this.open({ ...problem, targets: this.#fenced });
    return this.#opened;
  }

  /** What the fences take off the objective. */
  #constant({ loaded }: SmoothSession): number {
    const { targets, outputs, loss } = this.problem;
    const { low, high } = loss as Corner;
    return targets.reduce((total, y, at) => {
      const cut = this.#fenced[at] - y;
      return total + loaded.host.rows.shares[Math.floor(at / outputs)] * cut * (cut < 0 ? low : high);
    }, 0);
  }

  /**
   * The true objective at the last solution, and the loss of the rows at the fences. A row's part in the fenced gap is
   * its dual value's shortfall times its distance from the corner, so the true gap is at most `leverage` times that gap.
   * If a margin is near its fence, this moves the fence out, and the leverage is Infinity.
   */
  #review({ loaded: { host }, point }: SmoothSession, report: Report, constant: number) {
    const { targets, outputs, loss } = this.problem;
    const { low, high, width } = loss as Corner;
    const { medians, reaches } = this.fences;
    if (report.stoppedBy === 'aborted')
      return { objective: report.objective + constant, atFences: 0, leverage: Infinity };
    const result = { objective: report.objective, atFences: 0, leverage: 1 };
    return host.machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, targets.length);
      await host.margins(point, undefined, margins);
      const lossAt = (z: number, y: number) => loss.evaluate(Float64Array.of(z), Float64Array.of(y), 0, 1);
      for (const [at, fenced] of this.#fenced.entries()) {
        const [y, z, share] = [targets[at], margins[at], host.rows.shares[Math.floor(at / outputs)]];
        if (y === fenced || share === 0) continue;
        result.atFences += share * lossAt(z, fenced);
        result.objective += share * (lossAt(z, y) - lossAt(z, fenced));
        const room = Math.sign(y - fenced) * (fenced - z) - width * (high - low);
        const isNear = !(room > reaches[at] / 2);
        result.leverage = Math.max(result.leverage, isNear ? Infinity : 1 + Math.abs(y - fenced) / room);
        if (isNear) reaches[at] = WIDENING * Math.max(reaches[at], Math.abs(z - medians[at % outputs]));
      }
      return result;
    });
  }
}
