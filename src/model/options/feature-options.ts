// The options that hold a value for each feature, checked against the data and laid out as the variables are.

import { LARGEST_VALUE } from '../../data/entries.js';
import { checkRange, invalid, isList, show, toFloats } from '../../data/input.js';
import { count, plural } from '../../messages/wording.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import { isFeature, widthOf } from '../../tables/encoding/encoding.js';
import type { Training } from '../training/training.js';
import { spreadOverFeatures } from './column-lists.js';
import { usage } from './option-kinds.js';
import type { Bound, ProblemOptions } from './options.js';

export interface FeatureTerms {
  /** Features times outputs. */
  variables: number;
  lower: PerVariable;
  upper: PerVariable;
  factors: PerVariable;
  l2Factors: PerVariable;
  linear?: Float64Array;
  /** Present for a group term: each variable's group, and each group's factor. */
  groups?: { ids: Int32Array; count: number; factors: PerVariable };
}

/** `none` gives the value of a table's feature that the list does not speak of. */
function perFeature<Value>(
  list: ArrayLike<Value>,
  name: string,
  training: Training,
  none: (feature: string) => Value,
): ArrayLike<Value> {
  const spread = spreadOverFeatures(list, training, none);
  if (spread) return spread;
  const { X, origin } = training;
  const columns = origin.encoding?.columns.filter(isFeature);
  const from = columns && columns.length !== X.cols ? `, made from ${plural(columns.length, 'column')}` : '';
  throw invalid(`\`${name}\` has ${plural(list.length, 'value')}, but there are ${count(X.cols)} features${from}`);
}

/** Repeats each feature's value for every output. */
function perVariable(values: ArrayLike<number>, outputs: number): Float64Array {
  const repeated = new Float64Array(values.length * outputs);
  for (let c = 0; c < outputs; c++) for (let j = 0; j < values.length; j++) repeated[j * outputs + c] = values[j];
  return repeated;
}

/** Values that are all alike become one number, so that such a list costs nothing. */
function compact(values: Float64Array): PerVariable {
  return values.length > 0 && values.every((value) => value === values[0]) ? values[0] : values;
}

function numbers(list: unknown, name: string, training: Training, none: number, least?: number): Float64Array {
  const values = toFloats(list, `\`${name}\``);
  checkRange(values, (j) => `\`${name}\`[${j}]`, least);
  return perVariable(
    perFeature(values, name, training, () => none),
    training.targets.outputs,
  );
}

function bound(given: Bound | undefined, name: string, none: number, training: Training): PerVariable {
  const isBound = (value: number) => value === none || Math.abs(value) <= LARGEST_VALUE;
  const rule = `a bound must be ${none} or within ±${LARGEST_VALUE}`;
  if (!isList(given)) {
    if (isBound(given ?? none)) return given ?? none;
    throw usage(`\`${name}\` is ${given}; ${rule}`);
  }
  const values = toFloats(Array.isArray(given) ? given.map((it) => (it === null ? none : it)) : given, `\`${name}\``);
  const bad = values.findIndex((value) => !isBound(value));
  if (bad >= 0) throw invalid(`\`${name}\`[${bad}] is ${values[bad]}; ${rule}`);
  const spread = perFeature(values, name, training, () => none);
  return compact(perVariable(spread, training.targets.outputs));
}

function checkBox(lower: PerVariable, upper: PerVariable, { X, targets: { outputs } }: Training): void {
  const uniform = typeof lower === 'number' && typeof upper === 'number';
  for (let j = 0; j < (uniform ? 1 : X.cols); j++) {
    const [low, high] = [valueAt(lower, j * outputs), valueAt(upper, j * outputs)];
    if (low <= high) continue;
    const fault = `\`lower\` (${low}) is above \`upper\` (${high})`;
    throw uniform ? usage(fault) : invalid(`${fault} for feature ${j}, counted from 0`);
  }
}

/** The name of each feature's column. */
function columnsOf({ origin }: Training): string[] | undefined {
  return origin.encoding?.columns.filter(isFeature).flatMap((column) => new Array(widthOf(column)).fill(column.name));
}

function groupsOf(
  { groups: given, l1L2 }: ProblemOptions,
  factors: PerVariable,
  training: Training,
): FeatureTerms['groups'] {
  const { X, targets } = training;
  const { outputs } = targets;
  const names = given
    ? perFeature(given, 'groups', training, (feature) => `\0${feature}`)
    : l1L2
      ? columnsOf(training)
      : undefined;
  const places = new Map<number | string, number>();
  const ids = new Int32Array(X.cols * outputs);
  const shared: number[] = [];
  for (let j = 0; j < X.cols; j++) {
    let id = j;
    if (names) {
      const name = names[j];
      if (typeof name !== 'string' && !Number.isFinite(name))
        throw invalid(`\`groups\`[${j}] is ${show(name)}, not a number or a string`);
      id = places.get(name) ?? places.size;
      places.set(name, id);
    }
    for (let c = 0; c < outputs; c++) ids[j * outputs + c] = id;
    if (typeof factors === 'number') continue;
    shared[id] ??= factors[j * outputs];
    if (shared[id] !== factors[j * outputs]) {
      const values = `${shared[id]} and ${factors[j * outputs]}`;
      throw invalid(`\`penaltyFactors\` must be equal within a group, but group ${show(names?.[j])} has ${values}`);
    }
  }
  const count = names ? places.size : X.cols;
  return { ids, count, factors: typeof factors === 'number' ? factors : Float64Array.from(shared) };
}

export function featureTerms(options: ProblemOptions, training: Training): FeatureTerms {
  const lower = bound(options.lower, 'lower', -Infinity, training);
  const upper = bound(options.upper, 'upper', Infinity, training);
  checkBox(lower, upper, training);
  const [factors, l2Factors] = (['penaltyFactors', 'l2Factors'] as const).map((name) =>
    options[name] ? compact(numbers(options[name], name, training, 1, 0)) : 1,
  );
  const linear = options.linear && numbers(options.linear, 'linear', training, 0);
  const isGrouped = [options.l1L2, options.l1Inf, options.l1InfBall].some((size) => size !== undefined);
  const groups = isGrouped ? groupsOf(options, factors, training) : undefined;
  return { variables: training.X.cols * training.targets.outputs, lower, upper, factors, l2Factors, linear, groups };
}
