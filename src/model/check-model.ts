import { invalid, isRecord, show } from '../data/input.js';
import { couplesOutputs, isRegression, LOSS_TABLE, type LossName } from '../problem/losses/kinds.js';
import { isEncoding, termsIn } from '../tables/encoding/encoding.js';
import { isIntervals } from './deciding/error-profile.js';
import { MODEL_FORMAT, MODEL_VERSION, type Model, type ModelLike } from './model.js';

function need(holds: boolean, field: string, wanted: string): asserts holds {
  if (!holds) throw invalid(`the model is damaged: ${field} must be ${wanted}`);
}

function isArrayOf(value: unknown, holds: (entry: unknown) => boolean, length?: number): value is unknown[] {
  if (!Array.isArray(value) || value.length !== (length ?? value.length)) return false;
  for (let k = 0; k < value.length; k++) if (!holds(value[k])) return false;
  return true;
}

const isText = (value: unknown) => typeof value === 'string';
const isLabel = (value: unknown) => isText(value) || typeof value === 'boolean' || Number.isFinite(value);

function checkVectors(vectors: unknown, field: string, size: number, outputs?: number): number {
  need(isArrayOf(vectors, isRecord, outputs) && vectors.length > 0, field, 'an array with an object for each output');
  for (const [c, { indices, values }] of (vectors as Record<string, unknown>[]).entries()) {
    let last = -1;
    const follows = (index: unknown) => {
      const before = last;
      last = index as number;
      return Number.isInteger(last) && last > before && last < size;
    };
    need(isArrayOf(indices, follows), `${field}[${c}].indices`, `ascending whole numbers from 0 to ${size - 1}`);
    need(isArrayOf(values, Number.isFinite, indices.length), `${field}[${c}].values`, 'a number for each index');
  }
  return vectors.length;
}

const ascends = (list: unknown, length?: number): list is number[] =>
  isArrayOf(list, Number.isFinite, length) && (list as number[]).every((it, k, all) => !(it < all[k - 1]));

function checkClasses(loss: LossName, model: Record<string, unknown>, outputs: number): void {
  const { classes, thresholds, survival } = model;
  if (loss === 'cox') {
    const isCurve = (it: unknown) => isRecord(it) && ascends(it.times) && ascends(it.hazards, it.times.length);
    need(outputs === 1 && isArrayOf(Object(survival).curves, isCurve), 'survival', 'ascending');
  }
  if (isRegression(loss) || loss === 'cox') {
    need(classes === undefined, 'classes', 'absent');
    return;
  }
  need(isArrayOf(classes, isLabel), 'classes', 'labels');
  const fits = (classes.length === outputs && outputs > 1) || (classes.length === 2 && !couplesOutputs(loss));
  if (loss === 'ordinal') need(outputs === 1 && ascends(thresholds, classes.length - 1), 'thresholds', 'ascending');
  else need(fits && !thresholds, 'classes', 'a label for each output, or two for a binary loss');
}

/** The fields that `predict` reads. */
function checkScoring(model: unknown): asserts model is Model {
  if (!isRecord(model) || model.format !== MODEL_FORMAT) {
    const found =
      isRecord(model) && !('then' in model) ? `it lacks "format": "${MODEL_FORMAT}"` : `it is ${show(model)}`;
    throw invalid(`this is not an svrg model: ${found}`);
  }
  const { version, loss, features, options, encoding } = model as Record<string, unknown> &
    Pick<ModelLike, 'version' | 'loss' | 'features'>;
  need(Number.isInteger(version) && version >= 1, 'version', 'a whole number from 1');
  if (version > MODEL_VERSION) {
    throw invalid(
      `the model has version ${version}, from a newer svrg; this one reads up to ${MODEL_VERSION}. Upgrade svrg`,
    );
  }
  need(isText(loss) && Object.hasOwn(LOSS_TABLE, loss), 'loss', `one of ${Object.keys(LOSS_TABLE).join(', ')}`);
  need(typeof features === 'number' && features === (features | 0) && features > 0, 'features', 'a count');
  const outputs = checkVectors(model.weights, 'weights', features);
  need(isArrayOf(model.intercepts, Number.isFinite, outputs), 'intercepts', 'a number for each output');
  checkClasses(loss as LossName, model, outputs);
  need((model.offsets ?? true) === true || isText(model.offsets), 'offsets', 'true or the name of a column');
  if (encoding !== undefined) {
    need(isEncoding(encoding), 'encoding', 'a description of the columns of a table');
    need(termsIn(encoding).at(-1)?.end === features, 'encoding', `one of ${features} features`);
  }
  need(
    model.intervals === undefined || isIntervals(model.intervals, outputs),
    'intervals',
    'the errors of each output',
  );
  need(isRecord(options), 'options', 'an object');
  need(typeof (options.normalizeRows ?? false) === 'boolean', 'options.normalizeRows', 'true or false');
}

/** Throws unless a value is a model that this version can use. Fields that it does not know are let be. */
export function checkModel(model: unknown): asserts model is Model {
  checkScoring(model);
  const { loss, features, weights, supportVectors, featureNames, targetNames, scales, indexBase, options, report } =
    model;
  if (supportVectors !== undefined) checkVectors(supportVectors, 'supportVectors', 2 ** 31, weights.length);
  const { classes, positive } = model;
  need(!classes || new Set(classes).size === classes.length, 'classes', 'distinct labels');
  need(
    positive === undefined ? loss !== 'cox' : isArrayOf(positive, isLabel) && (classes?.length ?? 2) === 2,
    'positive',
    'labels',
  );
  need(isArrayOf([model.baseline ?? 0].flat(), isLabel), 'baseline', 'a prediction');
  need(featureNames === undefined || isArrayOf(featureNames, isText, features), 'featureNames', 'a name a feature');
  need(targetNames === undefined || isArrayOf(targetNames, isText), 'targetNames', 'an array of names');
  need(scales === undefined || isArrayOf(scales, Number.isFinite, features), 'scales', 'a number a feature');
  need(indexBase === undefined || indexBase === 0 || indexBase === 1, 'indexBase', '0 or 1');
  const { option } = LOSS_TABLE[loss];
  if (option) need(Number.isFinite(options[option] ?? 0), `options.${option}`, 'a number');
  need(isArrayOf(model.notes, isText), 'notes', 'an array of strings');
  need(isRecord(report) && typeof report.converged === 'boolean', 'report', 'an object that says if it converged');
}

function partsOf(model: ModelLike): unknown[] {
  const parts = Object.values(model);
  for (const vector of Array.isArray(model.weights) ? model.weights : [])
    parts.push(vector?.indices, vector?.indices?.length, vector?.values, vector?.values?.length);
  return parts;
}

type Check = (model: ModelLike) => asserts model is Model;

/** A check reads every weight. This skips it for a model that has passed, and still has the same fields and arrays. */
function once(check: (model: ModelLike) => void): Check {
  const checked = new WeakMap<object, unknown[]>();
  return (model) => {
    const before = checked.get(model);
    const parts = before && partsOf(model);
    if (parts && parts.length === before.length && parts.every((part, k) => part === before[k])) return;
    check(model);
    checked.set(model, partsOf(model));
  };
}

export const checkModelOnce: Check = /* @__PURE__ */ once(checkModel);
export const checkScoringOnce: Check = /* @__PURE__ */ once(checkScoring);
