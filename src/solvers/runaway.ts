// The directions in which a fit with no penalty runs off (Albert and Anderson's separation). Some rows' losses fall for
// ever towards one side. A direction is a runaway if it moves such rows to that side, and moves no other row at all.
//
// The fit has all but emptied the loss of every row that can run off, which gives the suspects. The directions that move
// no other row are a null space. Within it, least squares pushes each suspect's margin up to 1. If that succeeds, all are
// separated. If not, the shortfalls balance each other, which proves that those rows cannot be (Gordan's theorem), and the
// search goes on without them in a smaller null space.
import { type Loaded, loadWhole } from '../backends/open.js';
import type { CsrMatrix } from '../data/matrix.js';
import { range, sum } from '../linalg/vector.js';
import type { Loss } from '../problem/loss.js';
import { squaredHinge } from '../problem/losses/squared-hinge.js';
import { Penalty } from '../problem/penalty.js';
import { addOffsets } from '../problem/problem.js';
import { separable } from '../problem/regularizers/separable.js';
import type { FreeVariables } from './free-variables.js';
import { SmoothSession } from './smooth-session.js';

/** A move below this fraction of a direction's largest is rounding. */
const ROUNDING = 1e-8;
/** Where any row falls short, the worst does so by 1 or more. */
const SHORTFALL = 0.1;
const SETTINGS = { method: 'auto', tol: 1e-6, maxPasses: 1000, seed: 0, trace: false } as const;

export interface Runaway {
  /** The rows whose loss can be brought to zero at no cost to the others. */
  rows: Int32Array;
  /** The variables that the other rows leave open. The intercept is the one after the last column. */
  variables: number[];
}

/** Whether some rows have no best margin under this loss. */
export const mayRunOff = (loss: Loss): boolean => loss.neverZero === true || loss.domain?.has(0) === true;

/** The side towards which a row's loss falls for ever, or 0. */
const sideOf = (loss: Loss, y: number) => (loss.neverZero ? y : y === 0 ? -1 : 0);

/** The one-sided rows whose part in the loss is at most `error` of it. */
function suspectsAt(variables: FreeVariables, point: Float64Array, error: number): Promise<Int32Array> {
  const { loss, count, targets, shares, offsets } = variables.loaded.host.rows;
  return variables.withMargins(point, (margins) => {
    addOffsets(margins, 1, offsets);
    const parts = shares.map((share, i) => share * loss.evaluate(margins, targets, i, 1));
    const allowed = error * sum(parts);
    return range(count).filter((i) => shares[i] > 0 && sideOf(loss, targets[i]) !== 0 && parts[i] <= allowed);
  });
}

/** How each direction moves the listed rows towards their sides, without the rows that none moves. */
async function movesOf({ host }: Loaded, directions: Float64Array[], list: Int32Array) {
  const { loss, targets } = host.rows;
  const entries: [direction: number, move: number][][] = Array.from(list, () => []);
  await host.machine.scoped(async (scope) => {
    const [rows, moves] = [scope.ints(list), scope.raw(Float64Array, list.length)];
    for (const [k, direction] of directions.entries()) {
      await host.margins(direction, rows, moves);
      const largest = moves.reduce((most, move) => Math.max(most, Math.abs(move)), 0);
      for (const [t, move] of moves.entries())
        if (Math.abs(move) > ROUNDING * largest)
          entries[t].push([k, (sideOf(loss, targets[list[t]]) * move) / largest]);
    }
  });
  const moved = entries.filter((row) => row.length > 0);
  const indptr = new Int32Array(moved.length + 1);
  for (const [t, row] of moved.entries()) indptr[t + 1] = indptr[t] + row.length;
  const flat = moved.flat();
  const [indices, values] = [Int32Array.from(flat, ([k]) => k), Float64Array.from(flat, ([, move]) => move)];
  return {
    rows: list.filter((_, t) => entries[t].length > 0),
    X: { rows: moved.length, cols: directions.length, indptr, indices, values },
  };
}

/** The margins nearest to being 1 or more in every row. */
async function pushApart({ host: { machine } }: Loaded, X: CsrMatrix): Promise<Float64Array> {
  const targets = new Float64Array(X.rows).fill(1);
  const problem = { X, loss: squaredHinge, outputs: 1, targets, intercept: false, normalizeRows: true };
  const session = await SmoothSession.on(await loadWhole(machine, problem), { backend: 'cpu' });
  try {
    await session.solve(new Penalty(separable({ l1: 0, lower: -Infinity, upper: Infinity })), SETTINGS);
    return await machine.scoped(async (scope) => {
      const margins = scope.raw(Float64Array, X.rows);
      await session.backend.margins(session.point, undefined, margins);
      return margins.slice();
    });
  } finally {
    session.release();
  }
}

/** For one output. The loss at `point`, in the solver's units, must be within the fraction `error` of its infimum. */
export async function findRunaway(
  variables: FreeVariables,
  point: Float64Array,
  error: number,
): Promise<Runaway | undefined> {
  const { loaded } = variables;
  const { loss, shares } = loaded.host.rows;
  if (!mayRunOff(loss)) return undefined;
  for (let suspects = await suspectsAt(variables, point, error); suspects.length > 0; ) {
    const others = shares.slice();
    for (const row of suspects) others[row] = 0;
    const directions = await variables.nullSpace(others);
    const { rows, X } = await movesOf(loaded, directions, suspects);
    if (rows.length === 0) break;
    const margins = await pushApart(loaded, X);
    suspects = rows.filter((_, t) => margins[t] > 1 - SHORTFALL);
    if (suspects.length === rows.length) return { rows, variables: variables.movedBy(directions) };
  }
  return undefined;
}
