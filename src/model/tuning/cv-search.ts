// A default grid of penalties grows at whichever end wins.
import { type Curve, curveOf, type Metric, type Score, type Scorer, signOf } from './cv-curve.js';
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
  cutShort?: End;
}

/** The end that the best value is near, if the metric gained over the `span` points before that end. */
function winningEnd({ over }: Sweep, { means, best }: Curve, metric: Metric, span: number): End | undefined {
  const last = means.length - 1;
  const gains = (before: number) => signOf(metric) * (before - means[best]) > WORTHWHILE * Math.abs(before);
  if (best >= last - 1 && gains(means[Math.max(last - span, 0)])) return 'last';
  // Every other grid starts at the most constrained model that there is.
  return over === 'l2' && best <= 1 && best < last / 2 && gains(means[Math.min(span, last)]) ? 'first' : undefined;
}

/** Scores a grid, and more values beyond it if they promise to be better and the user did not say where to stop. */
export async function search(
  sweep: Sweep,
  scorer: Scorer,
  grid: number[],
  metric: Metric,
  plan: (values: number) => void,
): Promise<Search> {
  const { over, options, end } = sweep;
  const isOpen = !isRadius(over) && [options.values, options.minRatio, end].every((it) => it === undefined);
  const step = grid[1] / grid[0];
  const span = isOpen ? Math.ceil(-1 / Math.log10(step)) : Math.ceil(grid.length / 5);
  const scores = await scorer.score(grid, isOpen);
  for (let extensions = 0; ; extensions++) {
    const curve = curveOf(scores, metric);
    const cutShort = winningEnd(sweep, curve, metric, span);
    if (!cutShort || !isOpen || extensions === MOST_EXTENSIONS) return { sweep, scores, curve, cutShort };
    plan(span);
    const from = cutShort === 'last' ? scores[scores.length - 1].value : scores[0].value / step ** (span + 1);
    const values = Array.from({ length: span }, (_, k) => from * step ** (k + 1));
    scores.push(...(await scorer.score(values, true)));
    scores.sort((a, b) => b.value - a.value);
  }
}
