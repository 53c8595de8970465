// The splitting of training data for cross-validation.

import { invalid } from '../../data/input.js';
import { Random } from '../../data/random.js';
import { takeRows } from '../../data/subset.js';
import type { Work } from '../../data/work.js';
import { gather, range } from '../../linalg/vector.js';
import { plural } from '../../messages/wording.js';
import { classOfRows } from '../training/targets.js';
import type { Training } from '../training/training.js';

/** The fold of a row that is never held out. */
const KEPT = -1;

export interface Folds {
  count: number;
  /** The rows of positive weight, and the fold in which each row is held out. */
  rows: Int32Array;
  foldOf: Int32Array;
  notes: string[];
}

/**
 * Deals the shuffled rows of each class round the folds. A class of two rows or more is then in every training set,
 * and so is a class of one, whose row is never held out.
 */
export function assignFolds({ X, loss, targets, weights }: Training, wanted: number | undefined, seed: number): Folds {
  const rows = range(X.rows).filter((row) => !weights || weights[row] > 0);
  const classes = classOfRows(loss, targets);
  const strata: number[][] = Array.from({ length: classes ? Math.max(targets.outputs, 2) : 1 }, () => []);
  for (const row of new Random(seed).shuffle(rows.slice())) strata[classes?.[row] ?? 0].push(row);
  const dealt = strata.filter((stratum) => stratum.length > 1).flat();
  const count = wanted ?? Math.max(Math.min(5, dealt.length), 2);
  if (count > dealt.length)
    throw invalid(`\`folds\` is ${count}, but only ${plural(dealt.length, 'row')} can be held out`);
  const foldOf = new Int32Array(X.rows).fill(KEPT);
  for (const [k, row] of dealt.entries()) foldOf[row] = k % count;
  const lone = rows.length - dealt.length;
  return {
    count,
    rows,
    foldOf,
    notes: lone > 0 ? [`never held out: ${plural(lone, 'row')} with a class to itself`] : [],
  };
}

export interface Split {
  training: Training;
  heldOut: Training;
}

/** `scoring` is the weight of each row in a held-out metric. */
export function* split(whole: Training, { rows, foldOf }: Folds, fold: number, scoring?: Float64Array): Work<Split> {
  const { source, targets } = whole;
  const inside = rows.filter((row) => foldOf[row] !== fold);
  const outside = rows.filter((row) => foldOf[row] === fold);
  const X = source?.relearn ? yield* source.relearn(inside) : whole.X;
  const part = (chosen: Int32Array, weights?: Float64Array): Training => ({
    ...whole,
    X: takeRows(X, chosen),
    targets: { ...targets, values: gather(targets.values, chosen, targets.outputs) },
    weights: weights && gather(weights, chosen),
  });
  return { training: part(inside, whole.weights), heldOut: part(outside, scoring) };
}
