// The three sets of rows: those that the search fits, those that check its choices, and those that only score its result.
import { budgetOf } from '../../compute/budget.js';
import { Random } from '../../data/random.js';
import { shapeOf } from '../../data/row-source.js';
import { SvrgError } from '../../errors.js';
import { range } from '../../linalg/vector.js';
import type { TrainOptions } from '../options/options.js';
import { classOfRows } from '../training/targets.js';
import type { Training } from '../training/training.js';
import { assignFolds, type Folds } from '../tuning/folds.js';

/** One of so many parts checks, and another scores. */
const PARTS = 7;
/** More rows than this hardly change the strengths, so the search leaves them to the final fit. */
const ROWS = { most: 70_000, least: 3000 };
/** What a row may come to in the search: so many entries beside its own, each held twice, in half of the budget. */
const ROW = { entries: 300, bytesAnEntry: 48 };

export interface Holdout {
  /** All the rows that the search sees, in order. The three sets list places among those. */
  rows: Int32Array;
  training: Int32Array;
  checking: Int32Array;
  scoring: Int32Array;
  notes: string[];
}

const tooFew = () =>
  new SvrgError('input', 'there are too few rows, groups or times to learn from some and hold out others');

function foldsFor(training: Training, { foldIds, foldGroups, timeOrder, seed }: TrainOptions): Folds {
  const keys = { foldIds, foldGroups, timeOrder, seed };
  try {
    if (foldIds === undefined) return assignFolds(training, { ...keys, folds: PARTS });
  } catch (error) {
    // There may be fewer rows, groups or times than that. Any other fault comes again.
    if (!(error instanceof SvrgError)) throw error;
  }
  if (training.X.rows < 3) throw tooFew();
  return assignFolds(training, keys);
}

/** Under `timeOrder` the last rows score, and those before them check. Of a large table, only its sample has cells. */
export function holdOut(training: Training, options: TrainOptions): Holdout {
  const { X, loss, targets } = training;
  const { folds, notes } = foldsFor(training, options);
  const [check, score] = folds.slice(-2);
  const [early, late] = [check.weights(), score.weights()];
  const roles = new Uint8Array(X.rows).map((_, row) => Number(early[row] > 0 && late[row] > 0));
  const classOf = classOfRows(loss, targets) ?? new Int32Array(X.rows);
  const taught = new Set(classOf.filter((_, row) => roles[row] === 1));
  // A class that is only among the checking rows is better learnt from them.
  for (const row of check.heldOut) roles[row] = taught.has(classOf[row]) ? 2 : 1;
  for (const row of score.heldOut) roles[row] = 3;

  const bytes = ROW.bytesAnEntry * (shapeOf(X).entries / X.rows + (training.source ? ROW.entries : 0));
  const most = Math.min(Math.max(Math.floor(budgetOf(options.memory) / bytes), ROWS.least), ROWS.most);
  const atHand = training.source?.cells.places ?? range(X.rows);
  const shuffled = new Random(options.seed ?? 0).shuffle(
    atHand.length > most ? atHand.filter((row) => roles[row] > 0) : atHand.slice(),
  );
  // Where rows are left out, a rare class still keeps a few.
  const counts = new Int32Array(targets.classes?.length ?? 2);
  const rows = shuffled.filter((row, k) => ++counts[classOf[row]] <= PARTS || k < most).sort();
  const [own, checking, scoring] = [1, 2, 3].map((role) => range(rows.length).filter((k) => roles[rows[k]] === role));
  if (own.length === 0 || checking.length === 0 || scoring.length === 0) throw tooFew();
  return { rows, training: own, checking, scoring, notes };
}
