// A default grid is left once the curve has turned, and grows at whichever end wins.
import type { Deadline } from '../deadline.js';
import { type Curve, curveOf, errorOf, type Metric, type Score, type Scorer, type Wants } from './cv-curve.js';
import { Turn } from './cv-turn.js';
import { isRadius, type Sweep } from './sweep.js';

/** It grows by a factor of ten at a time, at most this often. */
const MOST_EXTENSIONS = 6;
/** It grows while the last such factor improved the metric by this fraction. */
const WORTHWHILE = 1e-3;

type End = 'first' | 'last';

export interface Search {
  sweep: Sweep;
  scores: Score[];
  curve: Curve;
  /** The end of the grid at which the metric was still improving, if any. */
  improvesAt?: End;
}

/** The end that the best value is near, if the metric gained over the `span` points before that end. */
function winningEnd({ over }: Sweep, { means, best }: Curve, metric: Metric, span: number): End | undefined {
  const last = means.length - 1;
  const gains = (before: number) =>
    errorOf(metric, before) - errorOf(metric, means[best]) > WORTHWHILE * Math.abs(before);
  if (best >= last - 1 && gains(means[Math.max(last - span, 0)])) return 'last';
  // Every other grid starts at the most constrained model that there is.
  return over === 'l2' && best <= 1 && best < last / 2 && gains(means[Math.min(span, last)]) ? 'first' : undefined;
}

export interface Terms {
  metric: Metric;
  /** How many are held out, in all folds together. */
  rows: number;
  deadline: Deadline;
  /** Hears by how many values the search is now expected to be longer, or shorter. */
  plan(values: number): void;
}

/** Scores a grid as far as the turn of its curve. */
async function scoreToTurn(scorer: Scorer, grid: number[], { metric, rows, deadline, plan }: Terms): Promise<Score[]> {
  const turn = new Turn(grid, metric, rows);
  let planned = grid.length;
  const wants: Wants = (errors) => {
    const hasTurned = scorer.scout ? turn.isLikely(errors) : turn.isClear(errors);
    const length = hasTurned ? errors.length : grid.length;
    plan(length - planned);
    planned = length;
    return !hasTurned;
  };
  for (;;) {
    const scores = await scorer.score(grid, true, wants);
    const errors = scores.map(({ mean }) => errorOf(metric, mean));
    const isSure = scores.length === grid.length || turn.isClear(errors) || deadline.isMet;
    if (isSure || !scorer.scout || !(await turn.dipsAgain(errors, scorer.scout)))
      return scores.slice(0, turn.lengthOf(errors));
  }
}

/** Scores a grid, or less or more than that if the user did not say which values to try. */
export async function search(sweep: Sweep, newScorer: () => Scorer, grid: number[], terms: Terms): Promise<Search> {
  const { over, options, end } = sweep;
  const { metric, deadline, plan } = terms;
  const hasNoEnd = [options.values, options.minRatio, end].every((it) => it === undefined);
  const isOpen = hasNoEnd && !isRadius(over);
  const step = grid[1] / grid[0];
  const span = isOpen ? Math.ceil(-1 / Math.log10(step)) : Math.ceil(grid.length / 5);
  const scorer = newScorer();
  const mayStop = hasNoEnd && !options.points;
  const score = () => (mayStop ? scoreToTurn(scorer, grid, terms) : scorer.score(grid, isOpen));
  let scored = await score();
  const stronger: Score[] = [];
  for (let extensions = 0; ; extensions++) {
    const scores = [...stronger.filter(({ folds }) => folds === scored[0].folds), ...scored];
    const curve = curveOf(scores, metric);
    const winner = deadline.isMet ? undefined : winningEnd(sweep, curve, metric, span);
    const improvesAt = winner === 'first' || scored.length === grid.length ? winner : undefined;
    if (!improvesAt || !isOpen || extensions === MOST_EXTENSIONS) return { sweep, scores, curve, improvesAt };
    plan(span);
    const from = improvesAt === 'last' ? scores[scores.length - 1].value : scores[0].value / step ** (span + 1);
    const values = Array.from({ length: span }, (_, k) => from * step ** (k + 1));
    if (improvesAt === 'first') stronger.unshift(...(await newScorer().score(values, false)));
    else {
      grid = [...grid, ...values];
      scored = await score();
    }
  }
}
