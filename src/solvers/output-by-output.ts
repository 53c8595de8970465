// A binary loss with several outputs, under a penalty that does not tie them together, is one problem for each output.
// Apart, each has a working set of its own: one against the rest on text then takes a fraction of the passes. They are
// loaded one at a time, since each holds a copy of the matrix.
import { Pacer } from '../compute/pacer.js';
import { outputOf } from '../linalg/vector.js';
import { Penalty } from '../problem/penalty.js';
import type { Problem } from '../problem/problem.js';
import type { PerVariable } from '../problem/regularizer.js';
import { separable } from '../problem/regularizers/separable.js';
import type { Report, Settings, TracePoint } from './report.js';
import type { Session, Solution, Start } from './session.js';

const sum = (reports: Report[], term: (report: Report) => number) => reports.reduce((total, it) => total + term(it), 0);

/** One output's progress, as that of all outputs so far. */
function after<Entry extends TracePoint>(done: Report[], entry: Entry): Entry {
  return {
    ...entry,
    passes: Math.round(100 * (entry.passes + sum(done, (it) => it.passes))) / 100,
    seconds: entry.seconds + sum(done, (it) => it.seconds),
    objective: entry.objective + sum(done, (it) => it.objective),
    gap: done.reduce((total, { gap }) => (total === null || gap === null ? null : total + gap), entry.gap),
  };
}

function combine(reports: Report[]): Report {
  const { trace, ...last } = reports[reports.length - 1];
  const total = after(reports.slice(0, -1), last);
  const worst = reports.findLast((it) => !it.converged) ?? reports.find((it) => it.gap === null) ?? last;
  // Under a linear term the objectives may cancel, and errors that are small beside each are not so beside the sum.
  const cancelled = reports.some((it) => it.objective < 0) && (total.gap ?? 0) > last.tol * Math.abs(total.objective);
  return {
    ...total,
    route: [...new Set(['output-by-output', ...reports.flatMap((it) => it.route ?? [])])],
    converged: worst.converged && !cancelled,
    stoppedBy: worst.converged && cancelled ? 'stalled' : worst.stoppedBy,
    ...(last.streamed && {
      streamed: {
        passes: sum(reports, (it) => it.streamed?.passes ?? 0),
        bytes: sum(reports, (it) => it.streamed?.bytes ?? 0),
      },
    }),
    epochs: sum(reports, (it) => it.epochs),
    newtonSteps: sum(reports, (it) => it.newtonSteps),
    contraction: null,
    warnings: [...new Set(reports.flatMap((it) => it.warnings))],
    ...(trace && { trace: reports.flatMap((it, c) => it.trace?.map((at) => after(reports.slice(0, c), at)) ?? []) }),
  };
}

function penaltyOn(output: number, outputs: number, { separable: form, l2, linear, l2Factors }: Penalty): Penalty {
  const own = (values: PerVariable) => (typeof values === 'number' ? values : outputOf(values, output, outputs));
  if (!form) throw new Error('the penalty ties the outputs together');
  const terms = { l1: own(form.l1), lower: own(form.lower), upper: own(form.upper) };
  const [slope, factors] = [linear, l2Factors].map((values) => values && outputOf(values, output, outputs));
  return new Penalty(separable(terms), l2, slope, factors);
}

export class OutputByOutput implements Session {
  columnScales?: Float64Array;
  readonly #pacer = new Pacer();

  constructor(
    private readonly problem: Problem,
    private readonly open: (problem: Problem) => Promise<Session>,
    private readonly signal?: AbortSignal,
  ) {}

  async nullGradient(): Promise<Float64Array> {
    const { X, outputs } = this.problem;
    const gradient = new Float64Array(X.cols * outputs);
    for (let c = 0; c < outputs; c++) {
      await this.#withOutput(c, async (session) => {
        const nullGradient = await session.nullGradient();
        for (let j = 0; j < X.cols; j++) gradient[j * outputs + c] = nullGradient[j];
      });
    }
    return gradient;
  }

  async solve(penalty: Penalty, settings: Settings, from?: Start): Promise<Solution> {
    const { X, outputs } = this.problem;
    const { onProgress } = settings;
    const point = new Float64Array((X.cols + 1) * outputs);
    const vectors: (NonNullable<Start['supportVectors']>[number] | undefined)[] = new Array(outputs).fill(undefined);
    const reports: Report[] = [];
    const own: Settings = { ...settings, onProgress: onProgress && ((it) => onProgress(after(reports, it))) };
    for (let c = 0; c < outputs; c++) {
      const start = from && {
        point: outputOf(from.point, c, outputs),
        supportVectors: from.supportVectors?.slice(c, c + 1),
      };
      try {
        const solution = await this.#withOutput(c, (it) => it.solve(penaltyOn(c, outputs, penalty), own, start));
        for (let j = 0; j <= X.cols; j++) point[j * outputs + c] = solution.point[j];
        vectors[c] = solution.supportVectors?.[0];
        reports.push(solution.report);
      } catch (error) {
        if (c === 0 || !this.signal?.aborted || error !== this.signal.reason) throw error;
        reports.push(this.#unstarted(c, reports[0], penalty));
      }
    }
    const supportVectors = vectors[0] && vectors.map((it) => it ?? { indices: [], values: [] });
    return { point, supportVectors, report: combine(reports) };
  }

  close(): void {}

  async #withOutput<T>(output: number, use: (session: Session) => Promise<T>): Promise<T> {
    const { outputs, targets } = this.problem;
    // A session that is over within its first slice of time never lets the event loop turn, so no abort could arrive.
    if (this.#pacer.due) await this.#pacer.pause();
    this.signal?.throwIfAborted();
    const session = await this.open({ ...this.problem, outputs: 1, targets: outputOf(targets, output, outputs) });
    try {
      this.columnScales = session.columnScales;
      return await use(session);
    } finally {
      session.close();
    }
  }

  /** Of an output that an abort left at zero. No loss is negative, so only a linear term can take more than that off. */
  #unstarted(output: number, like: Report, { linear }: Penalty): Report {
    const { loss, outputs, targets, weights, offsets } = this.problem;
    let [total, sum] = [0, 0];
    const [y, z] = [outputOf(targets, output, outputs), offsets?.slice() ?? Float64Array.of(0)];
    // Without offsets every row has the same loss.
    for (let i = 0; i < z.length; i++) {
      const weight = offsets && weights ? weights[i] : 1;
      total += weight;
      sum += weight * loss.evaluate(z, y, i, 1);
    }
    const objective = sum / total;
    const work = { passes: 0, seconds: 0, epochs: 0, newtonSteps: 0, trace: like.trace && [] };
    const streamed = like.streamed && { passes: 0, bytes: 0 };
    return {
      ...like,
      ...work,
      streamed,
      converged: false,
      stoppedBy: 'aborted',
      objective,
      gap: linear ? null : objective,
    };
  }
}
