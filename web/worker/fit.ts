// All that the Fit button does: the fit itself, its held-out metrics, and the path.
import { tracksOf } from '../../src/io/path-tracks.js';
import { count, plural } from '../../src/messages/wording.js';
import { AbortError } from '../../src/model/abort.js';
import { train } from '../../src/model/additive/train.js';
import { fit } from '../../src/model/fit.js';
import { type Model, PATH_OPTIONS } from '../../src/model/model.js';
import type { CvOptions, FitOptions, PathOptions, TrainProgress } from '../../src/model/options/options.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import { cv } from '../../src/model/tuning/cv.js';
import { path } from '../../src/model/tuning/path.js';
import { keyColumns } from '../../src/model/tuning/row-keys.js';
import { optionsAt } from '../../src/model/tuning/sweep.js';
import type { Progress } from '../../src/solvers/report.js';
import { scientific } from '../format.js';
import type { Call, Jobs, Problem, Search } from '../protocol.js';
import type { Context } from './context.js';
import { Witness } from './quality.js';
import { datasetOf } from './sources.js';
import { isFinished, summarize, withOwnFigures } from './summary.js';

const TRAIN_STAGES: Record<TrainProgress['stage'], string> = {
  ridge: 'Tuning the penalty',
  curves: 'Finding curves',
  pairs: 'Finding pairs',
  background: 'Weighing correlated columns',
  monotone: 'Making curves monotone',
  lines: 'Comparing with straight lines',
  final: 'Fitting all rows',
};

/** The many fits of a search use the quickest method and the usual accuracy, whatever the final fit does. */
export function forSearch(options: FitOptions): PathOptions {
  const { method: _method, tol: _tol, maxPasses: _passes, standardErrors: _errors, onProgress: _, ...rest } = options;
  return rest;
}

/** Shows the progress of a search. `lastly` is what it does after its last counted fit. */
export function watching(
  stage: string,
  context: Context,
  lastly = stage,
): Pick<PathOptions, 'signal' | 'onRead' | 'onProgress'> {
  context.stage(stage);
  return {
    signal: context.signal,
    onRead: context.onRead,
    onProgress({ done, total, nonzeros }) {
      if (done === total) context.stage(lastly);
      else context.stage(stage, `fit ${count(done)} of ${count(total)}, ${plural(nonzeros, 'nonzero')}`, done / total);
    },
  };
}

/** A column that makes the folds is no feature. `fit` must be told to leave it out, and `cv` and `train` must not. */
function withFolds({ ignore, ...options }: Problem['options'], validation: Problem['validation']): CvOptions {
  const keys = Object.values(keyColumns(validation));
  return { ...(options as PathOptions), ignore: ignore?.filter((name) => !keys.includes(name)), ...validation };
}

/** One press of Fit. The page gets each model as it comes, with only the figures that are that model's own. */
class Fitting {
  readonly #witness: Witness;
  /** The calls that chose the strength, and what they found. */
  #before: Call[] = [];

  constructor(
    private readonly data: Dataset,
    private readonly problem: Problem,
    private readonly context: Context,
    private search?: Search,
  ) {
    this.#witness = new Witness(problem.terms !== undefined);
  }

  async #tell(given: Model, call: Call, measured = given): Promise<void> {
    const model = withOwnFigures(given);
    const quality = await this.#witness.qualityOf(model, withOwnFigures(measured));
    const search = isFinished(model)
      ? (this.search ?? (this.problem.sweep && model.cv && { curve: model.cv }))
      : undefined;
    const fitted = { model: summarize(model, quality), calls: [...this.#before, call], search };
    this.context.tell({ kind: 'model', fitted });
  }

  /** If the work is cancelled, the page still gets the best model so far. */
  async #deliver<Made extends Model>(work: Promise<Made>, call: Call): Promise<Made> {
    const model = await work.catch(async (error) => {
      if (error instanceof AbortError && error.model) await this.#tell(error.model, call);
      throw error;
    });
    await this.#tell(model, call);
    return model;
  }

  async additive(): Promise<void> {
    const { data, problem, context } = this;
    const options = { ...withFolds(problem.options, problem.validation), ...problem.terms, seconds: problem.seconds };
    const onProgress = ({ stage, fits, terms }: TrainProgress) =>
      context.stage(TRAIN_STAGES[stage], `${plural(fits, 'fit')}, ${plural(terms, 'term')}`);
    const watched = { ...watching('Preparing the columns', context), onProgress, trace: true };
    const work = context.searching(problem.seconds, (deadline) =>
      train(data, { ...options, ...watched }, this.#witness.watch, deadline),
    );
    await this.#deliver(work, { task: 'train', options });
  }

  /** Chooses the strength, and fits it. */
  async tuned(): Promise<Model> {
    const { data, problem, context } = this;
    const { options, validation, sweep, seconds } = problem;
    const tuning = { ...withFolds(forSearch(options) as Problem['options'], validation), ...sweep, seconds };
    const watched = { ...watching('Cross-validating', context, 'Fitting all rows'), trace: true };
    const work = context.searching(seconds, (deadline) =>
      cv(data, { ...tuning, ...watched }, this.#witness.watch, deadline),
    );
    const needsOwnFit = [options.method, options.tol, options.maxPasses].some((it) => it !== undefined);
    const model = await (needsOwnFit ? work : this.#deliver(work, { task: 'cv', options: tuning }));
    this.search = { curve: model.cv };
    if (!needsOwnFit) return model;
    this.#before = [{ task: 'cv', options: tuning }];
    return this.given({ ...options, ...optionsAt(model.cv, model.cv.values[model.cv.selected]) });
  }

  /** Fits one problem with its gap sent live, and then measures the same solver on it in each fold. */
  async given(options: Problem['options']): Promise<Model> {
    const { data, context } = this;
    const { points: _points, select: _select, ...validation } = this.problem.validation;
    const onProgress = (point: Progress) => {
      context.tell({ kind: 'point', runner: 0, point });
      context.stage('Fitting', point.gap === null ? undefined : `gap ${scientific(point.gap)}`);
    };
    const live = { ...options, ...watching('Fitting', context), onProgress, trace: true };
    const call: Call = { task: 'fit', options };
    const model = await this.#deliver(fit(data, live, this.#witness.watch), call);
    if (validation.folds === 0 || !isFinished(model)) return model;

    const over = PATH_OPTIONS.findLast((name) => options[name]) ?? 'l2';
    const grid = { over, [over]: undefined, values: [options[over] ?? 0], standardErrors: undefined };
    const measuring = { ...withFolds(options, validation), ...grid };
    const watched = { ...watching('Measuring on held-out rows', context), trace: true };
    const measured = await cv(data, { ...measuring, ...watched }, this.#witness.watch);
    // The model of `cv` has intervals too. That of `fit` has the standard errors and checks of a fit with no penalty.
    const isWhole = options[over] && isFinished(measured);
    await (isWhole ? this.#tell(measured, { task: 'cv', options: measuring }) : this.#tell(model, call, measured));
    return isWhole ? measured : model;
  }

  async tracePath(model: Model): Promise<void> {
    if (!this.search || !isFinished(model)) return;
    const { data, problem, context } = this;
    const { over, l1Ratio, values, selected } = this.search.curve;
    const varied = Object.keys(optionsAt({ over, l1Ratio }, 0)).map((name) => [name, undefined]);
    const grid = { ...Object.fromEntries(varied), values, ...(l1Ratio === undefined ? { over } : { l1Ratio }) };
    const traced = await path(data, {
      ...forSearch(problem.options),
      ...grid,
      ...watching('Tracing the path', context),
    });
    // Many weights may be equally good, as for twin columns, and the path need not find those of the model.
    traced.models[selected] = model;
    context.tell({ kind: 'path', path: tracksOf(traced, selected) });
  }
}

export async function fitProblem({ problem, curve }: Jobs['fit']['input'], context: Context): Promise<void> {
  const fitting = new Fitting(await datasetOf(problem, context), problem, context, curve && { curve });
  if (problem.terms) return fitting.additive();
  await fitting.tracePath(await (problem.sweep ? fitting.tuned() : fitting.given(problem.options)));
}
