// Which rows each fold of a cross-validation trains on, and which it holds out.

import { invalid, show } from '../../data/input.js';
import { Random } from '../../data/random.js';
import { gather, range } from '../../linalg/vector.js';
import { plural } from '../../messages/wording.js';
import type { Fold } from '../../solvers/path/folds.js';
import type { CvOptions } from '../options/options.js';
import { balance, classOfRows } from '../training/targets.js';
import type { Training } from '../training/training.js';
import { type Keys, keysOf, timesOf } from './row-keys.js';

/** The part of a row that is never held out. */
const KEPT = -1;
const USUAL_FOLDS = 5;

/** The rows, cut into parts. Each part but `KEPT` is held out once. */
interface Partition {
  partOf: Int32Array;
  names: string[];
  /** Set if a fold trains only on the parts before its own. */
  inOrder?: boolean;
  notes?: string[];
}

export interface Folds {
  folds: Fold[];
  notes: string[];
}

interface Deal {
  /** Those of positive weight. */
  rows: Int32Array;
  /** Of every row. A regression has one class. */
  classOf: Int32Array;
  classes: number;
  wanted?: number;
  random: Random;
}

const numbered = (count: number) => Array.from({ length: count }, (_, k) => String(k + 1));

/** The rows of each group, in their order. A row of group −1 is in none. */
function inGroups(rows: Int32Array, groupOf: Int32Array, groups: number): Int32Array[] {
  const sizes = new Int32Array(groups + 1);
  for (let k = 0; k < rows.length; k++) sizes[groupOf[rows[k]] + 1]++;
  const lists = Array.from(sizes, (size) => new Int32Array(size));
  for (let k = rows.length - 1; k >= 0; k--) lists[groupOf[rows[k]] + 1][--sizes[groupOf[rows[k]] + 1]] = rows[k];
  return lists.slice(1);
}

/**
 * Deals the shuffled rows of each class round the folds. A class of two rows or more is then in every training set,
 * and so is a class of one, whose row is never held out.
 */
function byClass({ rows, classOf, classes, wanted, random }: Deal): Partition {
  const dealt = inGroups(random.shuffle(rows.slice()), classOf, classes).filter(({ length }) => length > 1);
  const total = dealt.reduce((rows, { length }) => rows + length, 0);
  const count = wanted ?? Math.max(Math.min(USUAL_FOLDS, total), 2);
  if (count > total) throw invalid(`\`folds\` is ${count}, but only ${plural(total, 'row')} can be held out`);
  const partOf = new Int32Array(classOf.length).fill(KEPT);
  let turn = 0;
  for (const stratum of dealt) for (let k = 0; k < stratum.length; k++) partOf[stratum[k]] = turn++ % count;
  const lone = rows.length - total;
  const notes = lone > 0 ? [`never held out: ${plural(lone, 'row')} with a class to itself`] : [];
  return { partOf, names: numbered(count), notes };
}

/** The rows that have each key, in the order of the keys. */
function groupsOf(option: string, { rows }: Deal, { values }: Keys): [key: number | string, rows: number[]][] {
  const groups = new Map<number | string, number[]>();
  for (const row of rows) if (!groups.get(values[row])?.push(row)) groups.set(values[row], [row]);
  if (groups.size < 2)
    throw invalid(
      `\`${option}\` is ${show(values[rows[0]])} in every row, so nothing can be held out; it needs two values or more`,
    );
  return [...groups];
}

function byIds(option: string, deal: Deal, keys: Keys): Partition {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const groups = groupsOf(option, deal, keys).sort(([a], [b]) => compare(String(a), String(b)));
  const partOf = new Int32Array(deal.classOf.length).fill(KEPT);
  for (const [part, [, rows]] of groups.entries()) for (const row of rows) partOf[row] = part;
  return { partOf, names: groups.map(([key]) => show(key)) };
}

/** The largest group first, each goes to the fold that so far has the least of its classes, or else the fewest rows. */
function byGroups(deal: Deal, keys: Keys): Partition {
  const { classOf, classes, wanted, random } = deal;
  const groups = groupsOf('foldGroups', deal, keys).map(([, rows]) => rows);
  const count = wanted ?? Math.min(USUAL_FOLDS, groups.length);
  if (count > groups.length)
    throw invalid(`\`folds\` is ${count}, but \`foldGroups\` has only ${groups.length} groups`);
  const totals = new Float64Array(classes);
  for (const row of deal.rows) totals[classOf[row]]++;
  const folds = numbered(count).map((_, part) => ({ part, size: 0, tally: new Float64Array(classes) }));
  const partOf = new Int32Array(classOf.length).fill(KEPT);
  const shuffled = Array.from(random.shuffle(range(groups.length)), (k) => groups[k]);
  for (const rows of shuffled.sort((a, b) => b.length - a.length)) {
    const crowding = folds.map(({ tally }) =>
      rows.reduce((sum, row) => sum + tally[classOf[row]] / totals[classOf[row]] ** 2, 0),
    );
    const fold = folds.reduce((best, it) =>
      (crowding[it.part] - crowding[best.part] || it.size - best.size) < 0 ? it : best,
    );
    fold.size += rows.length;
    for (const row of rows) {
      fold.tally[classOf[row]]++;
      partOf[row] = fold.part;
    }
  }
  return { partOf, names: numbered(count) };
}

/** Cuts time into stretches with about equal numbers of rows, of which the first is only trained on. Equal times stay together. */
function byTime(deal: Deal, keys: Keys): Partition {
  const times = Array.from(timesOf(keys));
  const moments = groupsOf('timeOrder', deal, { ...keys, values: times }).sort(([a], [b]) => Number(a) - Number(b));
  const count = deal.wanted ?? Math.min(USUAL_FOLDS, moments.length - 1);
  if (Math.max(count, 2) >= moments.length)
    throw invalid(
      `\`timeOrder\` has only ${moments.length} distinct times, and ${Math.max(count, 2)} \`folds\` need ${Math.max(count, 2) + 1}`,
    );
  const partOf = new Int32Array(times.length).fill(KEPT);
  let [part, left, size] = [KEPT, deal.rows.length, 0];
  for (const [k, [, rows]] of moments.entries()) {
    const isFull = size + rows.length / 2 > left / (count - part) || moments.length - k < count - part;
    if (size > 0 && isFull && part + 1 < count) [part, left, size] = [part + 1, left - size, 0];
    size += rows.length;
    for (const row of rows) partOf[row] = part;
  }
  return { partOf, names: numbered(count), inOrder: true };
}

function partitionOf(training: Training, deal: Deal, { foldIds, foldGroups, timeOrder, folds }: CvOptions): Partition {
  if (foldIds !== undefined) return byIds('foldIds', deal, keysOf('foldIds', foldIds, training));
  if (timeOrder !== undefined) return byTime(deal, keysOf('timeOrder', timeOrder, training));
  if (foldGroups === undefined) return byClass(deal);
  const keys = keysOf('foldGroups', foldGroups, training);
  return folds === 'loo' ? byIds('foldGroups', deal, keys) : byGroups(deal, keys);
}

const listed = (names: string[]) =>
  `${names.slice(0, 5).join(', ')}${names.length > 5 ? ` and ${names.length - 5} more` : ''}`;

/** No model can predict a class that it has never seen, so such rows are not scored. Nor is a fold that trains on one class. */
function foldsOf(
  { partOf, names, inOrder = false, notes = [] }: Partition,
  deal: Deal,
  training: Training,
  { classWeight }: CvOptions,
): Folds {
  const { loss, targets, weights: given = new Float64Array(partOf.length).fill(1) } = training;
  const balanced = (weights: Float64Array) => (classWeight ? balance(loss, targets, weights) : weights);
  const scoring = balanced(given);
  const { rows, classOf, classes } = deal;
  const [earliest, latest] = [Infinity, -Infinity].map((part) => new Float64Array(classes).fill(part));
  for (let k = 0; k < rows.length; k++) {
    const row = rows[k];
    earliest[classOf[row]] = Math.min(earliest[classOf[row]], partOf[row]);
    latest[classOf[row]] = Math.max(latest[classOf[row]], partOf[row]);
  }
  const [folds, skipped, unseen]: [Fold[], string[], Set<number>] = [[], [], new Set()];
  let unscored = 0;
  for (const [part, own] of inGroups(rows, partOf, names.length).entries()) {
    const isSeen = earliest.map((first, c) => Number(first < part || (!inOrder && latest[c] > part)));
    const heldOut = isSeen.includes(0) ? own.filter((row) => isSeen[classOf[row]]) : own;
    if (heldOut.length === 0 || isSeen.filter(Boolean).length < Math.min(classes, 2)) {
      skipped.push(names[part]);
      continue;
    }
    for (const row of heldOut === own ? [] : own) if (!isSeen[classOf[row]]) unseen.add(classOf[row]);
    unscored += own.length - heldOut.length;
    folds.push({
      weights() {
        const weights = given.slice();
        for (let row = 0; row < weights.length; row++)
          if (inOrder ? partOf[row] >= part : partOf[row] === part) weights[row] = 0;
        return balanced(weights);
      },
      heldOut,
      scoring: gather(scoring, heldOut),
      isComplement: !inOrder && heldOut.length === own.length,
    });
  }
  const lack = `the training rows of ${skipped.length > 1 ? 'folds' : 'fold'} ${listed(skipped)} lack the classes to be told apart`;
  if (folds.length < 2) throw invalid(`${lack}, which leaves fewer than two folds; each class must be in several`);
  if (skipped.length > 0) notes.push(`not scored: ${lack}`);
  const labels = [...unseen].map((c) => show(targets.classes?.[c] ?? ['event', 'censored'][c]));
  if (unscored > 0)
    notes.push(
      `not scored: ${plural(unscored, 'held-out row')} whose class (${listed(labels)}) is missing from the fold's training rows`,
    );
  return { folds, notes };
}

export function assignFolds(training: Training, options: CvOptions): Folds {
  const { X, loss, targets, weights } = training;
  const classOf = classOfRows(loss, targets);
  const deal = {
    rows: weights ? range(X.rows).filter((row) => weights[row] > 0) : range(X.rows),
    classOf: classOf ?? new Int32Array(X.rows),
    classes: classOf ? classOf.reduce((most, c) => Math.max(most, c + 1), targets.outputs) : 1,
    wanted: options.folds === 'loo' ? undefined : options.folds,
    random: new Random(options.seed ?? 0),
  };
  return foldsOf(partitionOf(training, deal, options), deal, training, options);
}
