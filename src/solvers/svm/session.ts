import type { Penalty } from '../../problem/penalty.js';
import type { Problem } from '../../problem/problem.js';
import type { Multiplied } from '../corner/multipliers.js';
import { openRounded } from '../corner/session.js';
import type { Settings } from '../report.js';
import type { Session, SessionOptions, Solution, Start } from '../session.js';

/**
 * The method for any corner, with its dual values given and taken as support vectors. Its `nullGradient` is that of the
 * squared hinge, which sets the scale of a path.
 */
export async function openHinge(problem: Problem, options: SessionOptions): Promise<Session> {
  const { targets, weights, outputs, X } = problem;
  const total = weights?.reduce((sum, weight) => sum + weight, 0) ?? X.rows;
  const shareOf = (row: number) => (weights?.[row] ?? 1) / total;
  /** The values u = −y · α of the last certificate. */
  const dual = new Float64Array(targets.length);
  const state: Multiplied = {};
  const session = await openRounded(problem, options, state);
  return {
    nullGradient: async () => (await session.nullGradient()).map((value) => 4 * value),
    columnScales: session.columnScales,
    async solve(penalty: Penalty, settings: Settings, from?: Start): Promise<Solution> {
      dual.fill(0);
      for (const [c, { indices, values }] of from?.supportVectors?.entries() ?? []) {
        for (const [k, row] of indices.entries()) {
          const y = targets[row * outputs + c];
          if (row < X.rows)
            dual[row * outputs + c] = -y * Math.min(Math.max((y * values[k]) / shareOf(row) || 0, 0), 1);
        }
      }
      state.point = undefined;
      state.dual = from?.supportVectors && dual.slice();
      const solution = await session.solve(penalty, settings, from, ({ derivatives }) => dual.set(derivatives));
      const supportVectors = Array.from({ length: outputs }, () => ({
        indices: [] as number[],
        values: [] as number[],
      }));
      for (let at = 0; at < dual.length; at++) {
        const row = Math.floor(at / outputs);
        if (dual[at] === 0 || shareOf(row) === 0) continue;
        supportVectors[at % outputs].indices.push(row);
        supportVectors[at % outputs].values.push(-dual[at] * shareOf(row));
      }
      return Object.assign(solution, { supportVectors });
    },
    close: () => session.close(),
  };
}
