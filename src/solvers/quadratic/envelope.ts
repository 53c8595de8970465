// Forward–backward Newton (Patrinos and Bemporad). Let T(x) be a prox-gradient step from x, in a metric M above the
// Hessian. The value of that step's model, the *envelope*, is smooth and convex in x, has the program's minimum, and
// has the gradient (M − H)(x − T(x)). Its Newton step aims at the minimum over the piece on which T(x) lies. This is an
// active-set method: exact whatever the conditioning, but it may find only one kink a step.
import { addScaled } from '../../linalg/vector.js';
import { findRoot, type PieceAt, stepAlong } from './piece.js';
import { type Guess, type QuadraticProgram, slopeAt } from './program.js';

/** Goes on from a guess until the residual, measured as in accelerated.ts, is within `tolerance` or is rounding. */
export async function solveByEnvelope(
  program: QuadraticProgram,
  pieceAt: PieceAt,
  from: Guess,
  tolerance: number,
  mostSteps: number,
): Promise<Guess & { solved: boolean }> {
  const { hessian, ridge, diagonal, regularizer, weights } = program;
  // No Hessian exceeds `size` times its diagonal.
  const metric = diagonal.map((value) => (hessian.size + 1) * value);
  const [x, slope] = [from.x.slice(), from.slope.slice()];
  const next = new Float64Array(x.length);
  const stepFrom = (t: number, direction: Float64Array, bend: Float64Array) => {
    for (let v = 0; v < x.length; v++) next[v] = x[v] + t * direction[v] - (slope[v] + t * bend[v]) / metric[v];
    regularizer.prox(next.subarray(0, weights), metric.subarray(0, weights));
  };
  for (let steps = 0; ; steps++) {
    stepFrom(0, x, x);
    const reached = { x: next.slice(), slope: await slopeAt(program, next) };
    const residual = next.reduce((sum, value, v) => sum + (metric[v] * (value - x[v])) ** 2 / diagonal[v], 0);
    const solved = steps > 0 && residual <= tolerance;
    if (solved || steps === mostSteps) return { ...reached, solved };
    const along = await stepAlong(program, pieceAt(next.subarray(0, weights)), reached.slope);
    const direction = along.map((change, v) => change + (next[v] - x[v]));
    const bend = (await hessian.times(direction)).map((value, v) => value + ridge[v] * direction[v]);
    const derivative = (t: number) => {
      stepFrom(t, direction, bend);
      let sum = 0;
      for (let v = 0; v < x.length; v++)
        sum += (metric[v] * direction[v] - bend[v]) * (x[v] + t * direction[v] - next[v]);
      return sum;
    };
    const atZero = derivative(0);
    if (!(atZero < 0)) return { ...reached, solved: true };
    const length = findRoot(derivative, atZero);
    addScaled(x, direction, length);
    addScaled(slope, bend, length);
  }
}
