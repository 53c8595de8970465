// The linear SVM, through its dual. With β = y ∘ α and w = (Xᵀβ − q)/λ, that is
//
//     minimize  ‖Xᵀβ − q‖² / 2λ − y·β    over  0 ≤ yᵢβᵢ ≤ shareᵢ,  and Σβ = 0 if there is an intercept.
//
// Times λ/d, this is least squares on the transposed matrix with a linear term, so every method and backend solves it.
// An l2 factor divides its feature's square, as a row weight. That problem's certificate is the primal point.

import { type Loaded, withLoaded } from '../../backends/open.js';
import type { Matrix } from '../../data/matrix.js';
import { transpose } from '../../data/transpose.js';
import { SvrgError } from '../../errors.js';
import { dot } from '../../linalg/vector.js';
import { type ColumnMapping, toGivenUnits } from '../../problem/column-mapping.js';
import { squared } from '../../problem/losses/squared.js';
import { squaredHinge } from '../../problem/losses/squared-hinge.js';
import { Penalty } from '../../problem/penalty.js';
import { type Problem, weightsOf } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';
import { cutBox, cutBoxMultiplier } from '../../problem/regularizers/cut-box.js';
import { separable } from '../../problem/regularizers/separable.js';
import { centredGradient } from '../certificate.js';
import type { Settings, TracePoint } from '../report.js';
import type { Session, SessionOptions, Solution, Start } from '../session.js';
import { SmoothSession } from '../smooth-session.js';

const onlyOnCpu = (what: string): SvrgError =>
  new SvrgError(
    'usage',
    `the hinge loss takes ${what} only with \`method\` auto on the CPU; squared-hinge takes them everywhere`,
  );

/** What is kept of the primal problem once it has been checked, scaled and transposed. */
interface Primal {
  transposed: Matrix;
  box: { lower: Float64Array; upper: Float64Array; cost: 1; total: 0 };
  /** Taken out of dense columns. An intercept makes that free, and the dual is far better conditioned for it. */
  centre?: Float64Array;
  mapping?: ColumnMapping;
  nullGradient: Float64Array;
}

async function preparePrimal({ host, origin, mapping }: Loaded): Promise<Primal> {
  if (!host.whole) {
    const reason = "the SVM's dual is solved on the transposed matrix, which needs all rows in one WebAssembly memory";
    throw new SvrgError('usage', `${reason}; use \`method\` auto on the CPU, or \`loss\` squared-hinge`);
  }
  const { targets, shares, intercept } = host.rows;
  const centre = intercept && !host.matrix.sparse ? host.columns.centre : undefined;
  const lower = shares.map((share, i) => Math.min(targets[i] * share, 0));
  const upper = shares.map((share, i) => Math.max(targets[i] * share, 0));
  const nullGradient = centredGradient({ backend: host }, origin.gradient);
  const transposed = await host.machine.pacer.run(transpose(host.whole.view, centre));
  return { transposed, box: { lower, upper, cost: 1, total: 0 }, centre, mapping, nullGradient };
}

export class DualSvm implements Session {
  /** Opened at the first solve, whose penalty gives it its targets and weights. */
  #dual?: { session: SmoothSession; linear?: Float64Array; l2Factors?: Float64Array };
  #last?: { solution: Solution; dual: Start };

  private constructor(
    private readonly problem: Omit<Problem, 'loss'>,
    private readonly primal: Primal,
    private readonly options: SessionOptions,
    private started: number | undefined,
  ) {}

  static async open(problem: Omit<Problem, 'loss'>, given: SessionOptions = {}): Promise<DualSvm> {
    if (problem.offsets) throw onlyOnCpu('`offsets`');
    const options = { ...given, memory: given.memory ?? Infinity };
    const started = performance.now();
    const primal = await withLoaded({ ...problem, loss: squaredHinge }, options, async (loaded) => {
      const prepared = await preparePrimal(loaded);
      loaded.host.machine.close();
      return prepared;
    });
    return new DualSvm(problem, primal, options, started);
  }

  async nullGradient(): Promise<Float64Array> {
    return this.primal.nullGradient;
  }

  get columnScales(): Float64Array | undefined {
    return this.primal.mapping?.scale;
  }

  /** A start counts only by its support vectors. */
  async solve(primalPenalty: Penalty, settings: Settings, from?: Start): Promise<Solution> {
    const { l2, ridge, l2Factors, separable: form } = primalPenalty;
    if (form?.lower !== -Infinity || form.upper !== Infinity) throw onlyOnCpu('`lower` and `upper`');
    if (!primalPenalty.isStronglyConvex) throw onlyOnCpu('`l2Factors` of 0');
    const { targets, intercept } = this.problem;
    const { box, transposed, centre, mapping } = this.primal;
    const waited = (performance.now() - (this.started ?? performance.now())) / 1000;
    this.started = undefined;
    const session = await this.#dualSession(primalPenalty);
    const factor = l2 / (l2Factors?.reduce((total, it) => total + 1 / it, 0) ?? transposed.rows);
    const labels = targets.map((y) => -factor * y);
    const penalty = new Penalty(intercept ? cutBox(box) : separable({ ...box, l1: 0 }), 0, labels);

    const asPrimal = <Entry extends TracePoint>(entry: Entry): Entry => {
      const gap = entry.gap ?? 0;
      return {
        ...entry,
        objective: (gap - entry.objective) / factor,
        gap: gap / factor,
        seconds: entry.seconds + waited,
      };
    };
    const { onProgress, tol } = settings;
    const dualSettings: Settings = {
      ...settings,
      tol: (0.9 * tol) / (1 + tol),
      onProgress: onProgress && ((progress) => onProgress(asPrimal(progress))),
    };
    const point = new Float64Array(transposed.rows + 1);
    const margins = new Float64Array(transposed.cols);
    const dual = await session.solve(penalty, dualSettings, this.#dualStart(from), ({ derivatives, gradient }) => {
      for (let j = 0; j < transposed.rows; j++) point[j] = derivatives[j] / valueAt(ridge, j);
      for (let i = 0; i < margins.length; i++) margins[i] = gradient[i] / factor;
    });
    const shortfalls = targets.map((y, i) => y - margins[i]);
    const shift = intercept ? cutBoxMultiplier(box, shortfalls) : 0;
    point[transposed.rows] = shift - (centre ? dot(centre, point) : 0);
    // The dual's own sums give the objective only as a difference, which large columns blur.
    const hinge = shortfalls.reduce(
      (sum, shortfall, i) => sum + Math.max(box.lower[i] * (shortfall - shift), box.upper[i] * (shortfall - shift)),
      0,
    );
    const objective = hinge + primalPenalty.value(weightsOf(point, 1));
    const gap = Math.max(objective + dual.report.objective / factor, 0);
    const blurred = dual.report.converged && gap > tol * Math.abs(objective);

    const indices: number[] = [];
    for (let i = 0; i < transposed.cols; i++) if (dual.point[i] !== 0) indices.push(i);
    const { trace } = dual.report;
    const solution = {
      point: toGivenUnits(point, 1, mapping),
      supportVectors: [{ indices, values: indices.map((i) => dual.point[i]) }],
      report: {
        ...asPrimal(dual.report),
        objective,
        gap,
        tol,
        route: ['svm-dual', ...(dual.report.route ?? [])],
        ...(blurred && { converged: false, stoppedBy: 'stalled' as const }),
        ...(trace && { trace: trace.map(asPrimal) }),
      },
    };
    this.#last = { solution, dual };
    return solution;
  }

  close(): void {
    this.#dual?.session.close();
    this.#dual = undefined;
  }

  async #dualSession({ linear, l2Factors }: Penalty): Promise<SmoothSession> {
    const differ = (a?: Float64Array, b?: Float64Array) => (a && b ? a.some((value, j) => value !== b[j]) : a !== b);
    if (differ(this.#dual?.linear, linear) || differ(this.#dual?.l2Factors, l2Factors)) this.close();
    const X = this.primal.transposed;
    const [targets, weights] = [linear ?? new Float64Array(X.rows), l2Factors?.map((factor) => 1 / factor)];
    const problem = { X, loss: squared, outputs: 1, targets, weights, intercept: false };
    this.#dual ??= { session: await SmoothSession.open(problem, this.options), linear, l2Factors };
    return this.#dual.session;
  }

  #dualStart(from?: Start): Start | undefined {
    if (from && from === this.#last?.solution) return this.#last.dual;
    if (!from?.supportVectors?.[0]) return undefined;
    const { indices, values } = from.supportVectors[0];
    const point = new Float64Array(this.primal.transposed.cols + 1);
    for (const [k, row] of indices.entries()) if (row < point.length - 1) point[row] = values[k];
    return { point };
  }
}
