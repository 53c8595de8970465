import { range } from '../../linalg/vector.js';
import { fitMetric } from '../../problem/regularizer.js';
import { solveByEnvelope } from './envelope.js';
import type { PieceAt } from './piece.js';
import { type Effort, type Guess, isLower, type QuadraticProgram, type QuadraticSolution, slopeAt } from './program.js';
import { solveSemismooth } from './semismooth.js';
import { solveByWhitening } from './whitened.js';

const LARGEST_FACTOR = 2048;
/** The iterations that choose an orthant, between exact solves in one. */
const ORTHANT_STEPS = 10;
const MOST_ORTHANTS = 20;
const ENVELOPE_STEPS = { first: 8, last: 40 };

/** The iteration at which a factorization becomes the cheaper way. */
function patienceFor({ regularizer, hessian: { size, byColumns } }: QuadraticProgram): number {
  if (byColumns || size > LARGEST_FACTOR) return Infinity;
  if (regularizer.orthantAt) return ORTHANT_STEPS;
  return regularizer.pieceAt ? 15 + (size >> 2) : 100 + size;
}

async function whitenedGuess(program: QuadraticProgram, reached: Guess): Promise<Guess | undefined> {
  const { hessian, diagonal, regularizer, weights } = program;
  const orthant = regularizer.orthantAt?.(reached.x.subarray(0, weights), reached.slope);
  const { constraints } = orthant ?? regularizer;
  const own = orthant
    ? {
        ...program,
        origin: reached.x,
        gradient: reached.slope.map((slope, v) => slope + (v < weights ? orthant.slope[v] : 0)),
      }
    : program;
  const x = constraints && (await hessian.machine.scoped((scope) => solveByWhitening(scope, own, constraints)));
  if (!x?.every(Number.isFinite)) return undefined;
  regularizer.prox(x.subarray(0, weights), diagonal.subarray(0, weights));
  return { x, slope: await slopeAt(program, x) };
}

/** The envelope finishes at once from near the right piece. From afar the semismooth method gets there sooner. */
async function guessByPieces(
  program: QuadraticProgram,
  pieceAt: PieceAt,
  from: Guess,
  tolerance: number,
): Promise<Guess> {
  const first = await solveByEnvelope(program, pieceAt, from, tolerance, ENVELOPE_STEPS.first);
  if (first.solved) return first;
  const near = await solveSemismooth(program, pieceAt, first, tolerance);
  return solveByEnvelope(program, pieceAt, near, tolerance, ENVELOPE_STEPS.last);
}

/** The program's minimum, where factorizations can find it, and if it beats the point reached. */
async function exactGuess(program: QuadraticProgram, reached: Guess, tolerance: number): Promise<Guess | undefined> {
  const pieceAt = program.regularizer.pieceAt?.bind(program.regularizer);
  const guess = await (pieceAt ? guessByPieces(program, pieceAt, reached, tolerance) : whitenedGuess(program, reached));
  return guess && isLower(program, guess, reached) ? guess : undefined;
}

/**
 * Accelerated proximal gradient (Beck and Teboulle) in the Hessian's diagonal metric, with backtracking and the restart
 * of O'Donoghue and Candès. It needs nothing of the regularizer but its prox.
 */
export function solveByAcceleration(
  program: QuadraticProgram,
  { accuracy, workLimit }: Effort,
): Promise<QuadraticSolution> {
  const { hessian, origin, gradient, ridge, diagonal, regularizer, weights } = program;
  return hessian.machine.scoped(async (scope) => {
    const { size } = hessian;
    const all = scope.ints(range(size));
    const image = hessian.image(scope);
    const [change, product] = [scope.raw(Float64Array, size), scope.raw(Float64Array, size)];
    const shape = diagonal.slice();
    fitMetric(regularizer, shape.subarray(0, weights));
    const metric = new Float64Array(size);
    const [x, slope] = [origin.slice(), gradient.slice()];
    // The extrapolated point, and the quadratic's derivative there, which extrapolates with it.
    const [ahead, slopeAhead] = [origin.slice(), gradient.slice()];
    const next = new Float64Array(size);
    const patience = patienceFor(program);
    let [stiffness, age, tolerance] = [1, 0, Number.NaN];

    for (let iteration = 0; ; iteration++) {
      const isDue = regularizer.orthantAt
        ? iteration >= patience && iteration % patience === 0
        : iteration === patience;
      const guess = isDue ? await exactGuess(program, { x, slope }, tolerance) : undefined;
      if (guess) {
        for (const vector of [x, ahead]) vector.set(guess.x);
        for (const vector of [slope, slopeAhead]) vector.set(guess.slope);
        age = 0;
      }
      for (let v = 0; v < size; v++) {
        metric[v] = stiffness * shape[v];
        next[v] = ahead[v] - slopeAhead[v] / metric[v];
      }
      regularizer.prox(next.subarray(0, weights), metric.subarray(0, weights));
      for (let v = 0; v < size; v++) change[v] = next[v] - origin[v];
      hessian.clear(image);
      await hessian.push(image, all, change);
      await hessian.read(image, all, product);

      let [length, residual, curvature, against, magnitude] = [0, 0, 0, 0, 0];
      for (let v = 0; v < size; v++) {
        product[v] += gradient[v] + ridge[v] * change[v];
        const step = next[v] - ahead[v];
        length += metric[v] * step * step;
        residual += (metric[v] * step) ** 2 / diagonal[v];
        curvature += step * (product[v] - slopeAhead[v]);
        against -= metric[v] * step * (next[v] - x[v]);
        magnitude += metric[v] * next[v] ** 2;
      }
      // An l1 prox on a polyhedron is a difference of two projected parts, and so rounds more coarsely.
      const atRounding = length <= (regularizer.orthantAt ? 1e-23 : 1e-29) * magnitude;
      // No Hessian exceeds `size` times its diagonal.
      if (curvature > 1.0001 * length && !atRounding && stiffness < size) {
        stiffness *= Math.max(1.5, curvature / length);
        continue;
      }
      if (Number.isNaN(tolerance)) tolerance = residual * accuracy ** 2;
      const solved = atRounding || residual <= tolerance;
      const isHopeless =
        iteration >= patience * (regularizer.pieceAt ? 2 : regularizer.orthantAt ? MOST_ORTHANTS : Infinity);
      if (solved || isHopeless || hessian.work >= workLimit)
        return { x: next, bend: await hessian.times(change.slice()), solved };

      age = against > 0 ? 0 : age + 1;
      const momentum = age / (age + 3);
      for (let v = 0; v < size; v++) {
        ahead[v] = next[v] + momentum * (next[v] - x[v]);
        slopeAhead[v] = product[v] + momentum * (product[v] - slope[v]);
        x[v] = next[v];
        slope[v] = product[v];
      }
    }
  });
}
