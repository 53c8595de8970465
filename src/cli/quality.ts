// How good a model is, beside the trivial one.
import { SvrgError } from '../errors.js';
import { qualityRemarks, trivialPrediction } from '../io/quality-remarks.js';
import { METRIC_NAMES } from '../io/terms.js';
import { figure } from '../messages/figures.js';
import { count, plural } from '../messages/wording.js';
import type { Assessment } from '../model/deciding/assess.js';
import { type TrainingRows, trainingRows } from '../model/diagnosis/training-quality.js';
import type { Metrics, Model } from '../model/model.js';
import type { Meter } from '../model/prediction/metrics.js';
import { trivialModel } from '../model/prediction/trivial-model.js';
import type { Training } from '../model/training/training.js';
import { lossOf } from '../problem/losses/index.js';
import { confusionLines } from './confusion.js';
import { assessmentLines, heldOutFindings } from './decisions.js';
import { columns } from './layout.js';
import { tell } from './terminal.js';

const SHARES: (keyof Metrics)[] = ['accuracy', 'precision', 'recall', 'f1', 'auc', 'r2', 'concordance'];

function shown(metrics: Metrics, name: keyof Metrics): string {
  const value = metrics[name];
  if (value === undefined) return '';
  // Adding 0 turns the −0 of a rounded R² into 0.
  return SHARES.includes(name) ? (Number(value.toFixed(4)) + 0).toFixed(4) : figure(value, 5);
}

export function metricTable(byHeading: Record<string, Metrics | undefined>): string[] {
  const given = Object.entries(byHeading).flatMap(([heading, metrics]) => (metrics ? { heading, metrics } : []));
  const rows = Object.entries(METRIC_NAMES).map(([key, name]) => [
    name,
    ...given.map(({ metrics }) => shown(metrics, key as keyof Metrics)),
  ]);
  return columns([['', ...given.map(({ heading }) => heading)], ...rows.filter((row) => row.slice(1).some(Boolean))]);
}

/** `before` holds the columns that come before the trivial model's. */
function qualityLines(
  model: Model,
  meter: Meter,
  before: Record<string, Metrics | undefined>,
  where?: string,
): string[] {
  const trivial = trivialModel(model, meter.kept.all());
  // That of the training rows gives way to that of the held-out rows.
  const confusion = where && model.cv?.confusion ? undefined : meter.confusion();
  return [
    ...metricTable({ ...before, 'trivial model': trivial.metrics }),
    ...columns(qualityRemarks(model, trivial).map((remark) => [remark])),
    ...(confusion && model.classes ? ['', ...confusionLines(confusion, model.classes, where)] : []),
  ];
}

/** For `predict`. `metrics` are the meter's own, and `file` is where the predictions went. */
export function evaluationSummary(
  model: Model,
  meter: Meter,
  metrics: Metrics & Assessment & { rows: number },
  file?: string,
): string[] {
  return [
    `Measured on ${plural(metrics.rows, 'row')}`,
    ...qualityLines(model, meter, { 'this model': metrics }),
    ...assessmentLines(model, metrics),
    ...(file === undefined ? [] : ['', `Saved the predictions to ${file}`]),
  ];
}

/** Hears of a command's training data, so that its summary can measure the result on it. */
export class TrainingMeasure {
  #training?: Training;

  readonly onTraining = (training: Training): void => {
    this.#training = training;
  };

  /** A file that can no longer be read, as after Ctrl-C, is no reason to withhold the rest of a summary. */
  async #using<T>(models: Model[], use: (rows: TrainingRows, where: string) => T): Promise<T | undefined> {
    try {
      const sample = this.#training && (await trainingRows(this.#training, models));
      if (!sample) return undefined;
      const { rows, outOf } = sample;
      const where = rows < outOf ? `a sample of ${count(rows)} training rows` : 'the training rows';
      return use(sample, models[0].options.classWeight ? `${where}, with the classes balanced` : where);
    } catch (error) {
      if (error instanceof SvrgError) tell('warning', `not measured on the training rows: ${error.message}`);
      else if (Object(error).name !== 'AbortError') throw error;
      return undefined;
    }
  }

  async ofModel(model: Model): Promise<string[]> {
    const lines = await this.#using([model], (rows, where) => {
      const meter = rows.measure(model);
      const { cv } = model;
      const heading = cv
        ? `Quality on held-out rows, and on ${where}`
        : `Quality on ${where}, which may flatter the model (svrg cv holds rows out)`;
      // A fold's risk sets are smaller than the training rows', so its deviance cannot stand beside theirs.
      const heldOut = model.survival ? { ...cv?.heldOut, deviance: undefined } : cv?.heldOut;
      const table = cv ? { 'held out': heldOut, training: meter.metrics() } : { 'this model': meter.metrics() };
      return ['', heading, ...qualityLines(model, meter, table, `, on ${where}`)];
    });
    return [...(lines ?? []), ...heldOutFindings(model)];
  }

  /** One metric for each model of a path. */
  ofPath(models: Model[]): Promise<PathQuality | undefined> {
    const [first] = models;
    const metric = first.classes ? 'accuracy' : (lossOf(first.loss).metric?.name ?? 'rmse');
    const name = METRIC_NAMES[metric];
    return this.#using(models, (rows, where) => {
      const trivial = trivialModel(first, rows.measure(first).kept.all());
      return {
        name,
        values: models.map((model) => shown(rows.measure(model).metrics(false), metric)),
        remarks: [
          `The ${name} is measured on ${where}, which may flatter a model (svrg cv holds rows out).`,
          `The trivial model always predicts ${trivialPrediction(first, trivial)}. Its ${name} is ${shown(trivial.metrics, metric)}.`,
        ],
      };
    });
  }
}

export interface PathQuality {
  name: string;
  values: string[];
  remarks: string[];
}
