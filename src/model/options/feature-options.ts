// The options that hold a value for each feature, checked against the data and laid out as the variables are.

import { LARGEST_VALUE } from '../../data/entries.js';
import { checkRange, invalid, isList, show, toFloats } from '../../data/input.js';
import { count, plural, quote } from '../../messages/wording.js';
import { type PerVariable, valueAt } from '../../problem/regularizer.js';
import { termsIn } from '../../tables/encoding/encoding.js';
import type { Training } from '../training/training.js';
import { isByName, namesOfFeatures, valuesByName } from './by-name.js';
import { spreadOverFeatures } from './column-lists.js';
import { usage } from './option-kinds.js';
import type { Bound, ByName, ProblemOptions } from './options.js';

export interface FeatureTerms {
  /** Features times outputs. */
  variables: number;
  lower: PerVariable;
  upper: PerVariable;
  factors: PerVariable;
  l2Factors: PerVariable;
  linear?: Float64Array;
  /** With a number for each variable in every row. */
  polyhedron?: unknown;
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
  const columns = termsIn(origin.encoding).length || X.cols;
  const from = columns !== X.cols ? `, made from ${plural(columns, 'column')}` : '';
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

/** Throws for the first value that an option cannot take. `placeOf` words where that is. */
type Check = (values: Float64Array, placeOf: (k: number) => string) => void;

/** A number for each feature, from a list or by name. */
function numbers(given: unknown, name: string, training: Training, none: number, check: Check): ArrayLike<number> {
  const orNone = (value: unknown) => (value === null && !Number.isFinite(none) ? none : value);
  if (!isByName(given)) {
    const values = toFloats(Array.isArray(given) ? given.map(orNone) : given, `\`${name}\``);
    check(values, (j) => `\`${name}\`[${j}]`);
    return perFeature(values, name, training, () => none);
  }
  for (const [key, value] of Object.entries(given)) {
    const [number, place] = [orNone(value === undefined ? none : value), `\`${name}\` for ${quote(key)}`];
    if (typeof number !== 'number') throw invalid(`${place} is ${show(value)}, not a number`);
    check(Float64Array.of(number), () => place);
  }
  return valuesByName(given as ByName<number | null>, name, training, () => none).map((value) => value ?? none);
}

function bound(given: Bound | undefined, name: string, none: number, training: Training): PerVariable {
  const isBound = (value: number) => value === none || Math.abs(value) <= LARGEST_VALUE;
  const rule = `a bound must be ${none} or within ±${LARGEST_VALUE}`;
  if (typeof given !== 'object' || given === null) {
    if (isBound(given ?? none)) return given ?? none;
    throw usage(`\`${name}\` is ${given}; ${rule}`);
  }
  const bounds = numbers(given, name, training, none, (values, placeOf) => {
    const bad = values.findIndex((value) => !isBound(value));
    if (bad >= 0) throw invalid(`${placeOf(bad)} is ${values[bad]}; ${rule}`);
  });
  return compact(perVariable(bounds, training.targets.outputs));
}

function checkBox(
  lower: PerVariable,
  upper: PerVariable,
  { lower: a, upper: b }: ProblemOptions,
  training: Training,
): void {
  const { X, targets } = training;
  const isEven = typeof lower === 'number' && typeof upper === 'number';
  for (let j = 0; j < (isEven ? 1 : X.cols); j++) {
    const [low, high] = [valueAt(lower, j * targets.outputs), valueAt(upper, j * targets.outputs)];
    if (low <= high) continue;
    const fault = `\`lower\` (${low}) is above \`upper\` (${high})`;
    if (isByName(a) || isByName(b)) throw invalid(`${fault} for ${quote(namesOfFeatures(training)[j])}`);
    throw isList(a) || isList(b) ? invalid(`${fault} for feature ${j}, counted from 0`) : usage(fault);
  }
}

/** Each feature's group, unless each has its own. The group lasso keeps a column's features together. */
function groupNames({ groups, l1L2 }: ProblemOptions, training: Training): ArrayLike<number | string> | undefined {
  const terms = l1L2 ? termsIn(training.origin.encoding) : [];
  const columns = terms.flatMap(({ term, first, end }) => new Array<string>(end - first).fill(term.name));
  if (isByName(groups))
    return valuesByName(groups as ByName<string>, 'groups', training, (j) => `\0${columns[j] ?? j}`);
  if (groups) return perFeature(groups, 'groups', training, (feature) => `\0${feature}`);
  return terms.length > 0 ? columns : undefined;
}

function groupsOf(options: ProblemOptions, factors: PerVariable, training: Training): FeatureTerms['groups'] {
  const { X, targets } = training;
  const { outputs } = targets;
  const names = groupNames(options, training);
  const places = new Map<number | string, number>();
  const ids = new Int32Array(X.cols * outputs);
  const shared: number[] = [];
  for (let j = 0; j < X.cols; j++) {
    let id = j;
    if (names) {
      const name = names[j];
      if (typeof name !== 'string' && !Number.isFinite(name)) {
        const place = isByName(options.groups) ? ` for ${quote(namesOfFeatures(training)[j])}` : `[${j}]`;
        throw invalid(`\`groups\`${place} is ${show(name)}, not a number or a string`);
      }
      id = places.get(name) ?? places.size;
      places.set(name, id);
    }
    for (let c = 0; c < outputs; c++) ids[j * outputs + c] = id;
    if (typeof factors === 'number') continue;
    shared[id] ??= factors[j * outputs];
    if (shared[id] !== factors[j * outputs]) {
      const [group, values] = [names?.[j], `${shared[id]} and ${factors[j * outputs]}`];
      const shown = show(typeof group === 'string' ? group.replace('\0', '') : group);
      throw invalid(`\`penaltyFactors\` must be equal within a group, but group ${shown} has ${values}`);
    }
  }
  const count = names ? places.size : X.cols;
  return { ids, count, factors: typeof factors === 'number' ? factors : Float64Array.from(shared) };
}

/** A row that is given by name becomes one for each output. Whatever else is amiss, the polyhedron itself reports. */
function spellOutRows(polyhedron: Record<string, unknown>, training: Training): unknown {
  const { outputs } = training.targets;
  const spelt = { ...polyhedron };
  for (const [matrix, sides] of [
    ['C', 'b'],
    ['Aeq', 'beq'],
  ]) {
    const [rows, bounds] = [polyhedron[matrix], polyhedron[sides]];
    if (!Array.isArray(rows) || !rows.some(isByName) || !isList(bounds) || bounds.length !== rows.length) continue;
    const copies = rows.map((row) => {
      if (!isByName(row)) return [row];
      const entries = perVariable(numbers(row, 'polyhedron', training, 0, checkRange), outputs);
      return Array.from({ length: outputs }, (_, c) => entries.map((entry, v) => (v % outputs === c ? entry : 0)));
    });
    spelt[matrix] = copies.flat();
    spelt[sides] = copies.flatMap((own, k) => own.map(() => bounds[k]));
  }
  return spelt;
}

export function featureTerms(options: ProblemOptions, training: Training): FeatureTerms {
  const { X, targets } = training;
  const listed = (name: 'penaltyFactors' | 'l2Factors' | 'linear', none: number, least?: number) =>
    perVariable(
      numbers(options[name], name, training, none, (values, placeOf) => checkRange(values, placeOf, least)),
      targets.outputs,
    );
  const lower = bound(options.lower, 'lower', -Infinity, training);
  const upper = bound(options.upper, 'upper', Infinity, training);
  checkBox(lower, upper, options, training);
  const factors = options.penaltyFactors ? compact(listed('penaltyFactors', 1, 0)) : 1;
  const isGrouped = [options.l1L2, options.l1Inf, options.l1InfBall].some((size) => size !== undefined);
  return {
    variables: X.cols * targets.outputs,
    lower,
    upper,
    factors,
    l2Factors: options.l2Factors ? compact(listed('l2Factors', 1, 0)) : 1,
    linear: options.linear && listed('linear', 0),
    polyhedron: isByName(options.polyhedron) ? spellOutRows(options.polyhedron, training) : options.polyhedron,
    groups: isGrouped ? groupsOf(options, factors, training) : undefined,
  };
}
