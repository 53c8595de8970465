import { checkRange, checkRowCount, invalid, isRecord, show, toFloats } from '../../data/input.js';
import { checkLabels, isNumeric, type Label, type Labels } from '../../data/labels.js';
import { finish } from '../../data/work.js';
import { gather, range } from '../../linalg/vector.js';
import { plural, quote, quoteAll } from '../../messages/wording.js';
import { type TargetInquiry, targetOf, weightsOf } from '../../tables/encoding/targets.js';
import { missingTokens } from '../../tables/hints.js';
import { truthMatcher } from '../../tables/labels.js';
import { findColumns } from '../../tables/names.js';
import { areRecords } from '../../tables/records.js';
import { hasNoValues, namesOf } from '../../tables/table.js';
import { takeTableRows } from '../../tables/take-rows.js';
import { checkModel } from '../check-model.js';
import { type Assessment, Assessor, type EvaluateOptions, evaluateOptions } from '../deciding/assess.js';
import type { Metrics, Model, ModelLike } from '../model.js';
import { checkAgainst } from '../options/option-kinds.js';
import { type Dataset, isTableData, notData, type Tabular } from '../training/dataset.js';
import { checkDomain } from '../training/domain.js';
import { isColumnKey } from '../training/offsets.js';
import { Followed } from './followed.js';
import { Meter } from './metrics.js';
import { featuresFor, type NewData } from './new-data.js';
import type { Outcomes } from './outcomes.js';
import { classMargins, headOf, isMulticlass } from './outputs.js';
import { scoresOf } from './scores.js';

export interface Evaluation extends Metrics, Assessment {
  /** The rows that had a target. */
  rows: number;
  /**
   * Of a classifier: `confusion[i][j]` is the weight of the rows that have `model.classes[i]` and were predicted to have
   * `model.classes[j]`. Several targets are added up. It is left out past 1,000 classes.
   */
  confusion?: number[][];
  notes: string[];
}

const SHOWN_SPELLINGS = 4;

type Answers = Omit<Outcomes, 'targets'> & { y: Labels; rows: Int32Array };

/** The rows that have a target, with their margins. Undefined if there are none. */
function answersIn(
  model: Model,
  { X, data, targets, offsets }: NewData,
  margins: Float64Array,
  given: Tabular['weights'],
): Answers | undefined {
  const weightsFor = (rows: Int32Array) => {
    if (given === undefined) return undefined;
    if (isTableData(data) && isColumnKey(given))
      return weightsOf(data.table, findColumns(namesOf(data.table), given, 'weights')[0], rows);
    const weights = toFloats(given, '`weights`');
    checkRowCount('`weights`', weights.length, X.rows);
    checkRange(weights, (row) => `\`weights\`[${row}]`, 0);
    return gather(weights, rows);
  };
  if (data.y !== undefined && X.rows > 0)
    return {
      y: checkLabels(data.y, X.rows),
      rows: range(X.rows),
      margins,
      weights: weightsFor(range(X.rows)),
      offsets,
    };
  if (!isTableData(data) || !targets?.length) return undefined;
  const { footer, hints } = data.table;
  const table = footer && X.rows > 1 ? finish(takeTableRows(data.table, range(X.rows - 1))) : data.table;
  const classes = model.positive ?? model.classes;
  const missing = missingTokens(model.encoding?.missing, hints?.missing);
  const inquiry = { table, missing, notes: [], classes, wants: classes ? 'classes' : 'numbers' } as TargetInquiry;
  const { rows, y, written } = finish(targetOf(targets, inquiry));
  if (rows.length === 0) return undefined;
  return {
    y: checkLabels(typeof classes?.[0] === 'string' ? (written ?? y) : y, rows.length),
    rows,
    margins: gather(margins, rows, model.weights.length),
    weights: weightsFor(rows),
    offsets: offsets && gather(offsets, rows),
  };
}

/** Each value's place among some labels, or −1. `loose` hears of each spelling that is not the label's own. */
function placesAmong(labels: Label[], values: Labels['values'], loose: (found: Label, label: Label) => void) {
  const match = truthMatcher(labels.map(String));
  const known = new Map<Label, number>();
  return Int32Array.from(values as ArrayLike<Label>, (value) => {
    let place = known.get(value);
    if (place === undefined) {
      place = match(String(value));
      known.set(value, place);
      if (place >= 0 && String(value) !== String(labels[place])) loose(value, labels[place]);
    }
    return place;
  });
}

/** Compares a model's margins with the targets of some data, which may come block by block. */
export class Judge {
  readonly meter: Meter;
  readonly #assessor: Assessor;
  readonly #followed?: Followed;
  #rows = 0;
  #seen = 0;
  readonly #loose = new Set<string>();
  #unknown = 0;
  #firstUnknown?: Label;
  #labels = 0;
  #isWeighed = false;
  #hasWeights?: boolean;
  /** What was done about the weights of training, where the caller gave none. */
  #onWeights?: string;

  constructor(
    private readonly model: Model,
    private readonly options: EvaluateOptions = {},
  ) {
    this.meter = new Meter(headOf(model));
    this.#assessor = new Assessor(model, options);
    this.#followed = model.survival && new Followed(model.survival);
  }

  /** `scores` must not be changed afterwards. */
  add(features: NewData, scores: Float64Array): this {
    const { model } = this;
    const given = this.#weightsIn(features);
    const answers = answersIn(model, features, scores, given);
    this.#seen += features.X.rows;
    if (!answers) return this;
    const { y, rows, weights, offsets } = answers;
    const margins = classMargins(answers.margins, model.thresholds);
    const head = headOf(model);
    const needed = isMulticlass(head) ? 1 : head.outputs;
    if (y.columns !== needed) throw invalid(`the data has ${plural(y.columns, 'target')}, but the model has ${needed}`);
    const labels = model.positive ?? model.classes;
    const targets = labels ? this.#classTargets(labels, y) : y.values;
    if (!isNumeric(targets)) throw invalid(`the model predicts numbers, but the target has ${show(targets[0])}`);
    checkDomain(
      model.loss,
      { outputs: head.outputs, values: targets },
      (row) => `row ${this.#rows + row} of those with a target, counted from 0,`,
    );
    if (this.#followed) this.#followed.add(features, rows, { margins, targets, weights, offsets });
    else this.meter.add({ margins, targets, weights, offsets });
    this.#assessor.add({ margins, targets, weights });
    this.#isWeighed ||= weights?.some((weight) => weight > 0) ?? true;
    this.#rows += margins.length / head.outputs;
    return this;
  }

  /** Those that are given, or else those in the column that the model was fitted with. Null asks for none. */
  #weightsIn({ data, weights: at = -1 }: NewData): Tabular['weights'] {
    const fitted = this.model.encoding?.columns.find(({ role }) => role === 'weights');
    if (data.weights !== undefined || !fitted) return data.weights ?? undefined;
    const column = isTableData(data) ? data.table.columns[at] : undefined;
    // The first block decides for all.
    this.#hasWeights ??= column !== undefined && column.kind !== 'unread' && !hasNoValues(column);
    this.#onWeights = this.#hasWeights
      ? `the metrics are weighted by ${quote(fitted.name)}, as the training rows were`
      : `the metrics are unweighted: the training rows were weighted by ${quote(fitted.name)}, which the data lacks`;
    return this.#hasWeights ? (column?.name ?? fitted.name) : undefined;
  }

  #classTargets(classes: Label[], { values }: Labels): Float64Array {
    const { model } = this;
    const places = placesAmong(classes, values, (found, label) => {
      if (this.#loose.size <= SHOWN_SPELLINGS) this.#loose.add(`${show(found)} as ${show(label)}`);
    });
    if (model.positive) return Float64Array.from(places, (place) => (place < 0 ? -1 : 1));
    this.#labels += places.length;
    this.#unknown += places.filter((place) => place < 0).length;
    this.#firstUnknown ??= values[places.indexOf(-1)];
    if (!isMulticlass(headOf(model))) return Float64Array.from(places, (place) => (place < 0 ? 0 : 2 * place - 1));
    const targets = new Float64Array(places.length * classes.length);
    for (const [row, place] of places.entries()) if (place >= 0) targets[row * classes.length + place] = 1;
    return targets;
  }

  #notes(): string[] {
    const { classes = [] } = this.model;
    const [unknown, loose, { share }] = [this.#unknown, [...this.#loose], this.meter.kept];
    const example = `such as ${show(this.#firstUnknown)}`;
    if (unknown > 0 && unknown === this.#labels)
      throw invalid(`none of the data's labels, ${example}, is among the model's: ${quoteAll(classes.map(String))}`);
    const spellings = `${loose.slice(0, SHOWN_SPELLINGS).join(', ')}${loose.length > SHOWN_SPELLINGS ? ' and others' : ''}`;
    return [
      this.#rows < this.#seen && `not measured: ${plural(this.#seen - this.#rows, 'row')} with no target`,
      this.#onWeights !== undefined && this.#onWeights,
      loose.length > 0 && `labels were matched loosely: ${spellings}`,
      unknown > 0 &&
        `counted as wrong: ${plural(unknown, 'row')} with a label that the model does not know, ${example}`,
      share < 1 &&
        classes.length > 0 &&
        `the AUC ${this.options.costRatio ? 'and the best threshold are' : 'is'} measured on a random sample of one row in ${1 / share}`,
    ].filter((note) => note !== false);
  }

  /** Undefined if no row had a target. */
  result(): Evaluation | undefined {
    if (this.#rows === 0) return undefined;
    if (!this.#isWeighed) throw invalid('`weights` are all zero; some row must count');
    if (this.#followed?.hasEvents === false)
      throw invalid(`there are no events: no row has the target ${quoteAll(this.model.positive?.map(String) ?? [])}`);
    if (this.#followed) this.meter.add(this.#followed.all());
    const [notes, confusion] = [this.#notes(), this.meter.confusion()];
    return {
      rows: this.#rows,
      ...this.meter.metrics(),
      ...(confusion && { confusion }),
      ...this.#assessor.result(this.meter.kept),
      notes,
    };
  }
}

/**
 * Measures a model on data that has the target. A classifier gets accuracy, precision, recall, F1, AUC, log loss, a
 * confusion matrix and a calibration table. A regression gets RMSE, R², its loss's own measure and its intervals' coverage.
 * A Cox model gets its deviance and its concordance.
 */
export function evaluate(model: ModelLike, data: Dataset, options: EvaluateOptions = {}): Evaluation {
  checkAgainst(evaluateOptions(), options);
  checkModel(model);
  const judge = new Judge(model, options);
  if (!isRecord(data) && !areRecords(data)) throw notData(data);
  const features = featuresFor(model, data);
  const evaluation = judge.add(features, scoresOf(model, features)).result();
  if (evaluation) return { ...evaluation, notes: [...features.notes, ...evaluation.notes] };
  const target = isTableData(features.data) && model.targetNames ? `values of ${quoteAll(model.targetNames)}` : 'y';
  throw invalid(`the data has no ${target} to compare the predictions with`);
}
