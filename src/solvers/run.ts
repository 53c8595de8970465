import type { Backend, Snapshot } from '../backends/backend.js';
import { Random } from '../data/random.js';
import { countNonzeros } from '../linalg/vector.js';
import type { Penalty } from '../problem/penalty.js';
import { weightsOf } from '../problem/problem.js';
import type { ModelCache } from './auto/quadratic-model.js';
import type { Progress, Report, Settings, TracePoint } from './report.js';

/** A problem as a solver sees it. */
export interface Instance {
  readonly backend: Backend;
  readonly penalty: Penalty;
  /** The backend's last quadratic model, which no penalty enters. */
  readonly models: ModelCache;
  /** Set if snapshots may be float32, since no certificate is wanted. */
  readonly rough?: boolean;
}

/** All of a problem that a certificate needs. */
export interface Statement {
  readonly backend: Pick<Backend, 'rows' | 'columns'>;
  readonly penalty: Penalty;
}

export function objectiveAt(
  { backend, penalty }: Statement,
  { point, loss }: { point: Float64Array; loss: number },
): number {
  return loss + penalty.value(weightsOf(point, backend.rows.outputs));
}

export interface Candidate {
  readonly point: Float64Array;
  readonly objective: number;
  /** The backend's snapshot there. Only a point given to `Run.accept` keeps it, so that must be one still held. */
  readonly snapshot?: Snapshot;
}

/** A dual point, and the lower bound on the optimum that it proves. */
export interface Certificate {
  readonly bound: number;
  /** Its value at each margin. It lies in memory that is soon reused, so it must be read at once. */
  readonly derivatives: Float64Array;
  readonly gradient: Float64Array;
  /** If given, the bound is that of this fraction of the point. */
  readonly scale?: number;
}

/** By how much one step of a run that may stop early is to cut the gap. */
const PART_WAY = 30;

/** Why a solver returned. It has handed its result to `Run.accept` by then. */
export type Outcome = Report['stoppedBy'];

/** What every solver keeps track of: its budget, its best point and bound, and its trace. */
export class Run {
  readonly random: Random;
  readonly trace: TracePoint[] = [];
  /** Row gradients computed, in units of the whole matrix. */
  passes = 0;
  epochs = 0;
  newtonSteps = 0;
  /** How far the last Newton step moved the margins, in root mean square. A warm start begins at zero. */
  stride = Infinity;
  best: Candidate = { point: new Float64Array(0), objective: Infinity };
  readonly warnings: string[] = [];
  /** The methods that have run. Each adds its name when it begins. */
  readonly route = new Set<string>();
  /** What a method of the paper ran with. */
  parameters?: Report['parameters'];
  /** The greatest lower bound on the optimum that has been proved. */
  bound = -Infinity;
  /** Called with each certificate that raises the bound. If set, it wants one from every snapshot. */
  onCertificate?: (certificate: Certificate) => void;

  #shownBound = -Infinity;
  #ifAborted = this.best;
  readonly #history: { steps: number; objective: number }[] = [];

  /** `floor` is the absolute accuracy that suffices for an optimum of zero. `started` is from `performance.now()`. */
  constructor(
    readonly settings: Settings,
    private readonly outputs: number,
    private readonly floor: number,
    private readonly started: number,
  ) {
    this.random = new Random(settings.seed);
  }

  /** Whether someone reads the gap at every snapshot, rather than only at the end. */
  get watched(): boolean {
    return this.settings.trace || this.settings.onProgress !== undefined;
  }

  get exhausted(): boolean {
    return this.passes >= this.settings.maxPasses;
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  /**
   * (error at step k / error at the start)^(1/k), which is what Theorem 1's ρ bounds. The optimum is taken as low as it
   * may be, so this errs upwards, and k is the last step at which that leaves the error known within a factor of two.
   */
  contraction(converged: boolean): number | null {
    const { objective } = this.best;
    const [first, ...later] = this.#history;
    const uncertain = Math.min(objective - this.bound, converged ? this.target(objective) : Infinity);
    const doubt = Math.max(uncertain, 1e-14 * Math.abs(objective));
    const last = later.findLast((entry) => entry.objective - objective >= doubt) ?? later.at(-1);
    if (!last || last.steps === first.steps) return null;
    const ratio = (last.objective - objective + doubt) / (first.objective - objective + doubt);
    return ratio >= 0 && ratio < Infinity ? ratio ** (1 / (last.steps - first.steps)) : null;
  }

  /** An unwatched run of `auto` on the same problem, with a budget and random numbers of its own. */
  aside(tol: number, maxPasses = this.settings.maxPasses): Run {
    const { seed } = this.settings;
    const run = new Run({ method: 'auto', tol, maxPasses, seed, trace: false }, this.outputs, this.floor, this.started);
    run.bound = this.bound;
    return run;
  }

  /** The error that counts as converged at this objective. */
  target(objective: number): number {
    return Math.max(this.settings.tol * Math.abs(objective), this.floor);
  }

  /** The gap that the next step aims at. A run that may stop early goes only part of the way at a time. */
  goalAt({ objective, distance }: { objective: number; distance: number }): number {
    return Math.max(this.target(objective), this.settings.isEnough ? distance / PART_WAY : 0);
  }

  /** Keeps a point if it is the best so far. */
  offer({ point, objective }: Candidate): void {
    if (objective <= this.best.objective) this.best = { point, objective };
  }

  /** Keeps a point for an abort alone, so that one which was taken by the clock cannot change a result. */
  offerIfAborted(candidate: Candidate): void {
    if (candidate.objective < this.#ifAborted.objective) this.#ifAborted = candidate;
  }

  /** Makes the best of all offered points the result. */
  abort(): void {
    this.offer(this.#ifAborted);
  }

  /** Makes a point the result, whatever came before. */
  accept(candidate: Candidate): void {
    this.best = candidate;
  }

  prove(certificate: Certificate | undefined): void {
    if (!certificate || !(certificate.bound > this.bound)) return;
    this.bound = certificate.bound;
    this.onCertificate?.(certificate);
  }

  gapAt(objective: number, bound = this.bound): number | null {
    return bound > -Infinity ? Math.max(objective - bound, 0) : null;
  }

  /** Whether the bound proves this objective good enough. */
  certifies(objective: number): boolean {
    return objective - this.bound <= this.target(objective);
  }

  /** Notes a snapshot, and shows it. */
  record(candidate: Candidate, shownBound?: number): void {
    this.#history.push({ steps: this.epochs + this.newtonSteps, objective: candidate.objective });
    this.show(candidate, shownBound);
  }

  /** Adds a point to the trace and reports it. `shownBound` is only shown: it has no say in when to stop. */
  show({ point, objective }: Candidate, shownBound = -Infinity): void {
    if (this.watched)
      this.showNumbers({ objective, nonzeros: countNonzeros(weightsOf(point, this.outputs)) }, shownBound);
  }

  /** The same, for a point that is on a device. */
  showNumbers({ objective, nonzeros }: Pick<Progress, 'objective' | 'nonzeros'>, shownBound = -Infinity): void {
    this.#shownBound = Math.max(this.#shownBound, this.bound, shownBound);
    const gap = this.gapAt(objective, this.#shownBound);
    const entry = { passes: this.passes, objective, gap, seconds: this.seconds };
    if (this.settings.trace) this.trace.push(entry);
    this.settings.onProgress?.({ ...entry, nonzeros });
  }
}
