// The proximal point method, with semismooth Newton steps on the dual of each of its problems (Li, Sun and Toh's SSNAL).
// With a proximal term in the metric M about a centre c, let T(z) = prox(c − M⁻¹ · (the slope at z)). The dual is smooth
// and convex in z, with the gradient H(z − T(z)), and its Newton step aims at the minimum over the piece on which T(z)
// lies. M shrinks from round to round, so the conditioning hardly matters, and a step may cross many kinks.

import { addScaled } from '../../linalg/vector.js';
import type { Piece } from '../../problem/regularizer.js';
import { findRoot, type PieceAt, stepAlong } from './piece.js';
import { type Guess, isLower, type QuadraticProgram, slopeAt } from './program.js';

/** The proximal term, relative to the Hessian's diagonal. */
const PROXIMAL = { first: 1e-2, shrink: 10, least: 1e-14 };
/** For one round. */
const MOST_STEPS = 40;

/** One round: the program with a proximal term of this size about a centre. */
class Round {
  readonly #metric: Float64Array;
  /** T at the last point tried. */
  readonly x: Float64Array;

  /** It moves `dual`, whose slope leaves out the ridge. */
  constructor(
    private readonly program: QuadraticProgram,
    private readonly centre: Float64Array,
    readonly proximal: Float64Array,
    private readonly dual: Guess,
  ) {
    this.#metric = addScaled(proximal.slice(), program.ridge, 1);
    this.x = centre.slice();
    this.#tryAt(0, centre);
  }

  #tryAt(t: number, bend: Float64Array): void {
    const { ridge, origin, regularizer, weights } = this.program;
    const { x, centre, dual } = this;
    for (let v = 0; v < x.length; v++)
      x[v] = centre[v] - (dual.slope[v] + t * bend[v] + ridge[v] * (centre[v] - origin[v])) / this.#metric[v];
    regularizer.prox(x.subarray(0, weights), this.#metric.subarray(0, weights));
  }

  /** A Newton step, given the program's slope at `x`. Returns whether it made progress. */
  async step(piece: Piece, slope: Float64Array): Promise<boolean> {
    const { program, x, centre, dual, proximal } = this;
    const pulled = slope.map((value, v) => value + proximal[v] * (x[v] - centre[v]));
    const along = await stepAlong({ ...program, ridge: this.#metric }, piece, pulled);
    const direction = along.map((change, v) => change + (x[v] - dual.x[v]));
    const bend = await program.hessian.times(direction);
    const derivative = (t: number) => {
      this.#tryAt(t, bend);
      let sum = 0;
      for (let v = 0; v < x.length; v++) sum += bend[v] * (dual.x[v] + t * direction[v] - x[v]);
      return sum;
    };
    const atZero = derivative(0);
    if (!(atZero < 0)) return false;
    const length = findRoot(derivative, atZero);
    addScaled(dual.x, direction, length);
    addScaled(dual.slope, bend, length);
    this.#tryAt(0, bend);
    return true;
  }
}

/** Goes on from a guess until the residual, measured as in accelerated.ts, is within `tolerance`. */
export async function solveSemismooth(
  program: QuadraticProgram,
  pieceAt: PieceAt,
  from: Guess,
  tolerance: number,
): Promise<Guess> {
  const { origin, ridge, diagonal, weights } = program;
  const dual = { x: from.x.slice(), slope: from.slope.map((value, v) => value - ridge[v] * (from.x[v] - origin[v])) };
  let best = from;
  for (let size = PROXIMAL.first; size >= PROXIMAL.least; size /= PROXIMAL.shrink) {
    const round = new Round(
      program,
      best.x,
      diagonal.map((value) => size * value),
      dual,
    );
    for (let steps = 0; ; steps++) {
      const reached = { x: round.x.slice(), slope: await slopeAt(program, round.x) };
      let [error, move] = [0, 0];
      for (const [v, value] of reached.x.entries()) {
        error += (reached.slope[v] - ridge[v] * (value - origin[v]) - dual.slope[v]) ** 2 / diagonal[v];
        move += (round.proximal[v] * (value - best.x[v])) ** 2 / diagonal[v];
      }
      const isSolved = error + move <= tolerance / 2;
      const isDone = isSolved || error <= 0.1 * move || steps === MOST_STEPS;
      if (!isDone && (await round.step(pieceAt(reached.x.subarray(0, weights)), reached.slope))) continue;
      if (isLower(program, reached, best)) best = reached;
      // A round that falls short has met the rounding of slope / M, which only grows from here.
      if (isSolved || error > move) return best;
      break;
    }
  }
  return best;
}
