import { Corner } from '../../problem/losses/corner.js';
import type { Problem } from '../../problem/problem.js';
import { centredGradient } from '../certificate.js';
import type { Session, SessionOptions } from '../session.js';
import { SmoothSession } from '../smooth-session.js';
import { FarTargets, fencesFor, type Opened, spreadOf } from './far-targets.js';
import { type Multiplied, Multipliers } from './multipliers.js';

/** Newton steps take a corner as it is, unless the targets spread over more than this many times its extent. */
const PLAIN_SPREAD = 32;

/** The width at which the corner is about as wide as the targets' spread. A power of two, so that shaders are shared. */
function firstWidth(problem: Problem, { low, high, target }: Corner): number {
  return target === 'binary' ? 2 : 2 ** Math.ceil(Math.log2((2 * spreadOf(problem).spread) / (high - low)));
}

const isNarrow = (problem: Problem, loss: Corner) => firstWidth(problem, loss) > PLAIN_SPREAD * loss.width;

/** Whether a problem's loss has a corner that Newton steps cannot take as it is: too sharp, or with wild targets. */
export function isSharp(problem: Problem): boolean {
  const { loss } = problem;
  return loss instanceof Corner && (isNarrow(problem, loss) || fencesFor(problem) !== undefined);
}

/** The sharp loss's best constants, by bisection. It writes the derivatives there; rows at the corner share out the balance. */
function solveNull({ targets, outputs, intercept }: Problem, sharp: Corner, shares: Float64Array, out: Float64Array) {
  return new Float64Array(outputs).map((_, c) => {
    const write = (constant: number, into?: Float64Array) => {
      let slope = 0;
      for (let i = 0, at = c; i < shares.length; i++, at += outputs) {
        const u = Math.min(Math.max((constant - targets[at]) / sharp.width || 0, sharp.low), sharp.high);
        if (into) into[at] = u;
        slope += shares[i] * u;
      }
      return slope;
    };
    const most = intercept ? 2 * targets.reduce((largest, y) => Math.max(largest, Math.abs(y)), 0) : 0;
    let [low, high] = [-most, most];
    for (let round = 0; round < 56 && intercept; round++) {
      const middle = (low + high) / 2;
      if (write(middle) < 0) low = middle;
      else high = middle;
    }
    const above = new Float64Array(out.length);
    const [atLow, atHigh] = [write(low, out), write(high, above)];
    const part = atHigh > atLow ? atLow / (atLow - atHigh) : 0;
    for (let at = c; at < out.length; at += outputs) out[at] += part * (above[at] - out[at]);
    return low + part * (high - low);
  });
}

/** A session whose backend has the loss at its first width, and whose solver is the method of multipliers. */
export async function openRounded(
  problem: Problem,
  options: SessionOptions,
  state: Multiplied,
): Promise<SmoothSession> {
  const sharp = problem.loss as Corner;
  const loss = sharp.rounded(firstWidth(problem, sharp));
  const rounded: SmoothSession = await SmoothSession.open({ ...problem, loss }, options, (instance, run, start) =>
    new Multipliers(sharp, rounded.loaded.host, state, instance, run).solve(start),
  );
  return rounded;
}

/** That of the sharp loss. A path starts from this exact solution, since at λmax others are as good. */
function nullGradient(problem: Problem, { loaded: { host } }: SmoothSession, state: Multiplied): Promise<Float64Array> {
  const { shares } = host.rows;
  return host.machine.scoped(async (scope) => {
    const derivatives = scope.raw(Float64Array, problem.targets.length);
    state.point = new Float64Array((host.cols + 1) * problem.outputs);
    state.point.set(solveNull(problem, problem.loss as Corner, shares, derivatives), host.cols * problem.outputs);
    state.dual = derivatives.slice();
    return centredGradient({ backend: host }, await host.accumulate(undefined, derivatives, shares));
  });
}

/** A session for a regression that `isSharp`. The paper's methods take Huber's corner as it is. */
export async function openCorner(problem: Problem, options: SessionOptions): Promise<Session> {
  async function open(fenced: Problem): Promise<Opened> {
    const isPlain = (options.method ?? 'auto') !== 'auto' || !isNarrow(fenced, fenced.loss as Corner);
    const state: Multiplied = {};
    const smooth = await (isPlain ? SmoothSession.open(fenced, options) : openRounded(fenced, options, state));
    const session: Session = {
      columnScales: smooth.columnScales,
      nullGradient: () => nullGradient(fenced, smooth, state),
      solve: (penalty, settings, from) => smooth.solve(penalty, settings, from),
      close: () => smooth.close(),
    };
    return { session: isPlain ? smooth : session, smooth };
  }
  const fences = fencesFor(problem);
  return fences ? FarTargets.open(problem, fences, open) : (await open(problem)).session;
}
