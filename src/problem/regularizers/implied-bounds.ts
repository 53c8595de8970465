// The bounds on single weights that a polyhedron's rows imply, as a linear program's presolve finds them. Within finite
// bounds, any multipliers of the rows prove a duality gap.
import type { Row, RowList } from './constraint-rows.js';

const MOST_ROUNDS = 8;
/** Each bound is moved outwards by this part of its row's terms, for their rounding and for a set that has been loosened. */
const MARGIN = 1e-9;

/** Fills the infinite bounds that a·w ≤ b makes finite, and says whether there were any. */
function tighten({ entries, bound }: Row, sign: number, lower: Float64Array, upper: Float64Array): boolean {
  const leastOf = ([j, a]: Row['entries'][number]) => sign * a * (sign * a > 0 ? lower[j] : upper[j]);
  const open = entries.filter((entry) => leastOf(entry) === -Infinity);
  if (open.length > 1) return false;
  const finite = entries.map(leastOf).filter(Number.isFinite);
  const slack = finite.reduce(
    (left, term) => left - term + MARGIN * Math.abs(term),
    sign * bound + MARGIN * Math.abs(bound),
  );
  let isTighter = false;
  for (const entry of open.length > 0 ? open : entries) {
    const [j, a] = entry;
    const side = sign * a > 0 ? upper : lower;
    if (Number.isFinite(side[j])) continue;
    side[j] = (slack + (open.length > 0 ? 0 : leastOf(entry))) / (sign * a);
    isTighter = true;
  }
  return isTighter;
}

export function impliedBounds({ equalities, inequalities }: RowList, variables: number) {
  const [lower, upper] = [-Infinity, Infinity].map((none) => new Float64Array(variables).fill(none));
  const sides = [...inequalities, ...equalities]
    .map((row): [Row, number] => [row, 1])
    .concat(equalities.map((row) => [row, -1]));
  // A row of one entry is a bound as it stands.
  for (const [{ entries, bound }, sign] of sides) {
    if (entries.length !== 1) continue;
    const [[j, a]] = entries;
    if (sign * a > 0) upper[j] = Math.min(upper[j], bound / a);
    else lower[j] = Math.max(lower[j], bound / a);
  }
  for (let round = 0, isTighter = true; isTighter && round < MOST_ROUNDS; round++)
    isTighter = sides.filter(([row, sign]) => tighten(row, sign, lower, upper)).length > 0;
  return { lower, upper };
}
