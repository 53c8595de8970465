// An SVM with several outputs. Its objective is a sum over the outputs, so each is an SVM of its own. They are loaded
// one at a time, since each holds a copy of the matrix.
import { Penalty } from '../problem/penalty.js';
import type { Problem } from '../problem/problem.js';
import type { Report, Settings, TracePoint } from '../solvers/report.js';
import type { SessionOptions, Solution } from '../solvers/session.js';
import { SmoothSession } from '../solvers/smooth-session.js';
import { openSvm } from '../solvers/svm/session.js';
import type { Estimate, Solved, Solver } from './solver.js';

function outputOf(values: Float64Array, output: number, outputs: number): Float64Array {
  const picked = new Float64Array(values.length / outputs);
  for (let k = 0; k < picked.length; k++) picked[k] = values[k * outputs + output];
  return picked;
}

const sum = (reports: Report[], term: (report: Report) => number) => reports.reduce((total, it) => total + term(it), 0);

/** One output's progress, as that of all outputs so far. */
function after<Entry extends TracePoint>(done: Report[], entry: Entry): Entry {
  return {
    ...entry,
    passes: entry.passes + sum(done, (it) => it.passes),
    seconds: entry.seconds + sum(done, (it) => it.seconds),
    objective: entry.objective + sum(done, (it) => it.objective),
    gap: (entry.gap ?? 0) + sum(done, (it) => it.gap ?? 0),
  };
}

function combine(reports: Report[]): Report {
  const { trace, ...last } = reports[reports.length - 1];
  const total = after(reports.slice(0, -1), last);
  const failed = reports.findLast((report) => !report.converged);
  return {
    ...total,
    converged: !failed,
    stoppedBy: (failed ?? last).stoppedBy,
    epochs: sum(reports, (it) => it.epochs),
    newtonSteps: sum(reports, (it) => it.newtonSteps),
    contraction: null,
    warnings: [...new Set(reports.flatMap((it) => it.warnings))],
    ...(trace && { trace: reports.flatMap((it, c) => it.trace?.map((at) => after(reports.slice(0, c), at)) ?? []) }),
  };
}

export class SvmOutputs implements Solver {
  #last?: Estimate;

  private constructor(
    private readonly problem: Problem,
    private readonly options: SessionOptions,
    readonly nullGradient: Float64Array,
    readonly columnScales?: Float64Array,
  ) {}

  static async open(problem: Problem, options: SessionOptions): Promise<SvmOutputs> {
    const survey = await SmoothSession.open(problem, { ...options, backend: 'cpu', device: undefined });
    const solver = new SvmOutputs(problem, options, survey.nullGradient.slice(), survey.columnScales?.slice());
    survey.close();
    return solver;
  }

  async solve(penalty: Penalty, settings: Settings, from = this.#last): Promise<Solved> {
    const { X, outputs } = this.problem;
    const { signal } = this.options;
    const { onProgress } = settings;
    const point = new Float64Array((X.cols + 1) * outputs);
    const supportVectors = Array.from({ length: outputs }, () => ({ indices: [] as number[], values: [] as number[] }));
    const reports: Report[] = [];
    const own = {
      ...settings,
      onProgress: onProgress && ((progress) => onProgress(after(reports, progress))),
    } satisfies Settings;
    for (let c = 0; c < outputs; c++) {
      let solution: Solution;
      try {
        solution = await this.#solveOutput(c, penalty, own, from);
      } catch (error) {
        if (!signal?.aborted || error !== signal.reason || c === 0) throw error;
        reports.push(unstarted(reports[0], penalty, outputs));
        continue;
      }
      for (let j = 0; j <= X.cols; j++) point[j * outputs + c] = solution.point[j];
      supportVectors[c] = solution.supportVectors ?? supportVectors[c];
      reports.push(solution.report);
    }
    this.#last = { point, supportVectors };
    return { point, supportVectors, report: combine(reports) };
  }

  close(): void {}

  async #solveOutput(c: number, { regularizer, l2, linear }: Penalty, settings: Settings, from?: Estimate) {
    const { outputs, targets } = this.problem;
    const problem = { ...this.problem, outputs: 1, targets: outputOf(targets, c, outputs) };
    const session = await openSvm(problem, this.options);
    try {
      const start = from && { point: outputOf(from.point, c, outputs), supportVectors: from.supportVectors?.[c] };
      return await session.solve(new Penalty(regularizer, l2, linear && outputOf(linear, c, outputs)), settings, start);
    } finally {
      session.close();
    }
  }
}

/** Of an output that an abort left at zero. There the hinge is 1, and the optimum is at least −‖q‖² / 2λ. */
function unstarted(like: Report, { l2, linear }: Penalty, outputs: number): Report {
  const gap = 1 + (linear?.reduce((total, q) => total + q * q, 0) ?? 0) / outputs / (2 * l2);
  const work = { passes: 0, seconds: 0, epochs: 0, newtonSteps: 0, trace: like.trace && [] };
  return { ...like, ...work, converged: false, stoppedBy: 'aborted', objective: 1, gap };
}
