// Where columns are correlated, many layers may matter together though the rows speak for none of them alone. So beside the
// layers that have been found, all coarse layers of the columns that matter get a little variance. Held-out rows say how much.
import type { Axis } from '../../tables/encoders/basis.js';
import { axisName } from '../../tables/encoders/curve.js';
import type { Candidate } from './candidates.js';
import type { Chosen } from './growth.js';
import type { Noise } from './residuals.js';

/** A layer has this share of the variance of the one above it. A category's indicator is larger than a hat, and counts as a level. */
const DECAY = 1 / 2.5;
/** A column's share of the variance grows as this power of what its terms gain. */
const HEREDITY = 0.25;
/** A column takes part if its terms gain this much in log-likelihood, which noise seldom does. */
const LEAST_GAIN = 1;
/** A layer with fewer rows than this for each feature could learn next to nothing. */
const ROWS_A_FEATURE = 32;
/** The most entries that all layers may have: in the search, within these bounds for a row; and in the final fit. */
const BUDGET = { entries: 4e6, least: 200, most: 700, final: 4e7 };
/** The sum of the variances at which the search for their size starts, relative to that of one row's noise. */
const FIRST_TOTAL = 50;

/** The inverse precision of each layer, by its key. */
export function background(
  candidates: Candidate[],
  found: Chosen[],
  noise: Noise,
  { mostPairs, allRows }: { mostPairs: number; allRows: number },
): Map<string, number> {
  const gains = new Map<string, number>();
  for (const { candidate, gain } of found)
    for (const { axis } of candidate.coordinates) gains.set(axisName(axis), (gains.get(axisName(axis)) ?? 0) + gain);
  const most = Math.max(...gains.values());
  const shareOf = (axis: Axis, gain = gains.get(axisName(axis)) ?? 0) =>
    gain < LEAST_GAIN ? 0 : (gain / most) ** HEREDITY * (axis.of.role === 'category' ? DECAY : 1);
  const rows = noise.sums.length / 2 / noise.outputs;
  const options = candidates.flatMap((candidate) => {
    const share = candidate.coordinates.reduce((product, { axis }) => product * shareOf(axis), 1);
    const own = share > 0 ? candidate.options.filter(({ width }) => width * ROWS_A_FEATURE <= rows) : [];
    return own.map((option) => ({ ...option, variance: share * DECAY ** option.depth }));
  });

  const budget = Math.min(
    Math.max(BUDGET.entries / rows / Math.sqrt(noise.outputs), BUDGET.least),
    BUDGET.most,
    BUDGET.final / allRows,
  );
  const keys = new Set(found.map(({ key }) => key));
  const pairs = new Set(found.flatMap(({ candidate }) => (candidate.isPair ? candidate : [])));
  let cost = found.reduce((sum, layer) => sum + layer.cost, 0);
  const kept = options
    .sort((a, b) => b.variance / b.cost - a.variance / a.cost)
    .filter(({ key, candidate, cost: own }) => {
      if (keys.has(key)) return true;
      if (cost >= budget || (candidate.isPair && !pairs.has(candidate) && pairs.size >= mostPairs)) return false;
      if (candidate.isPair) pairs.add(candidate);
      cost += own;
      return true;
    });
  const total = kept.reduce((sum, { variance }) => sum + variance, 0);
  return new Map(kept.map(({ key, variance }) => [key, (FIRST_TOTAL * variance) / total / noise.curvature]));
}
