import type { Penalty } from '../../problem/penalty.js';
import type { Problem } from '../../problem/problem.js';
import type { Settings } from '../report.js';
import type { Session, SessionOptions, Solution, Start } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { DualSvm } from './dual.js';
import { solveByMultipliers } from './multipliers.js';
import { SmoothedHinge } from './smoothed-hinge.js';

/** Up to here a Gram matrix of the features is cheap. */
const NARROW = 1000;

async function openPrimal(problem: Omit<Problem, 'loss'>, options: SessionOptions): Promise<Session> {
  const loss = new SmoothedHinge();
  const { targets, weights } = problem;
  const total = weights?.reduce((sum, weight) => sum + weight, 0) ?? targets.length;
  const session = await SmoothSession.open({ ...problem, loss }, options, (...args) =>
    solveByMultipliers(loss, ...args),
  );
  return {
    nullGradient: session.nullGradient.map((value) => 4 * value),
    columnScales: session.columnScales,
    async solve(penalty: Penalty, settings: Settings, from?: Start): Promise<Solution> {
      const dual = new Float64Array(targets.length);
      const solution = await session.solve(penalty, settings, from, ({ derivatives }) => dual.set(derivatives));
      const supportVectors = { indices: [] as number[], values: [] as number[] };
      for (let i = 0; i < dual.length; i++) {
        if (dual[i] === 0 || weights?.[i] === 0) continue;
        supportVectors.indices.push(i);
        supportVectors.values.push((-dual[i] * (weights?.[i] ?? 1)) / total);
      }
      return Object.assign(solution, { supportVectors });
    },
    close: () => session.close(),
  };
}

/**
 * A session for the hinge loss, with one output. Of a penalty, only `l2`, which must be positive, and `linear` count. Its `nullGradient` is that
 * of the squared hinge, which sets the scale of a path.
 */
export function openSvm(problem: Omit<Problem, 'loss'>, options: SessionOptions = {}): Promise<Session> {
  const { rows, cols } = problem.X;
  const { backend, device, method = 'auto' } = options;
  const onCpu = backend === 'cpu' || (backend !== 'webgpu' && !device);
  return method === 'auto' && onCpu && cols <= Math.min(NARROW, rows)
    ? openPrimal(problem, options)
    : DualSvm.open(problem, options);
}
