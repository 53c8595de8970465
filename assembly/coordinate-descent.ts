// Coordinate descent on  g·Δ + ½ Δᵀ(H + diag(ridge))Δ + Σ l1ⱼ|xⱼ|,  Δ = x − origin,  lower ≤ x ≤ upper.
// A budget enters as an augmented Lagrangian, whose multiplier the caller moves.
import { endPushes, type Hessian, push, read } from './hessian';
import { floatAt, indexAt, setFloat } from './memory';

/** Field for field what src/linalg/sweeper.ts writes. All but the last two are arrays with a value a variable. */
@unmanaged
export class Program {
  x!: usize;
  origin!: usize;
  gradient!: usize;
  ridge!: usize;
  /** The diagonal of H + diag(ridge). */
  diagonal!: usize;
  l1!: usize;
  lower!: usize;
  upper!: usize;
  cost!: usize;
  /** Written: the derivative of the quadratic just before each variable's update. */
  slope!: usize;
  /** Two float64: the multiplier plus stiffness × the budget's excess, kept up to date; and the stiffness. */
  budget!: usize;
  /** 0: no budget; 1: Σ cost·|x| ≤ total; 2: Σ cost·x = total. */
  budgetKind!: u32;
}

/** argmin ½ curvature · x² − pull · x + threshold · |x| */
function shrink(pull: f64, threshold: f64, curvature: f64): f64 {
  return abs(pull) > threshold ? (pull - copysign(threshold, pull)) / curvature : 0;
}

/** Updates the listed variables from ≤ k < to in turn. Returns Σ diagonal · move², which is zero at the optimum. */
export function sweep(H: Hessian, image: usize, program: Program, list: usize, from: usize, to: usize): f64 {
  const kind = program.budgetKind;
  const stiffness = floatAt(program.budget, 1);
  let price = floatAt(program.budget, 0);
  let moved: f64 = 0;
  for (let k = from; k < to; k++) {
    const j = indexAt(list, k);
    const old = floatAt(program.x, j);
    const curvature = floatAt(program.diagonal, j);
    const l1 = floatAt(program.l1, j);
    const cost = floatAt(program.cost, j);
    const slope =
      floatAt(program.gradient, j) + read(H, image, j) + floatAt(program.ridge, j) * (old - floatAt(program.origin, j));
    setFloat(program.slope, j, slope);
    const pull = curvature * old - slope;
    const others = price - stiffness * cost * (kind === 1 ? abs(old) : old);
    const stiffer = curvature + stiffness * cost * cost;
    let x = kind === 2 ? shrink(pull - cost * others, l1, stiffer) : shrink(pull, l1, curvature);
    if (kind === 1 && x !== 0 && others + stiffness * cost * abs(x) > 0) {
      x = copysign(max(abs(pull) - l1 - cost * others, 0) / stiffer, pull);
    }
    if (x < floatAt(program.lower, j)) x = floatAt(program.lower, j);
    if (x > floatAt(program.upper, j)) x = floatAt(program.upper, j);
    if (x === old) continue;
    price = others + stiffness * cost * (kind === 1 ? abs(x) : x);
    moved += curvature * (x - old) * (x - old);
    setFloat(program.x, j, x);
    push(H, image, j, x - old);
  }
  endPushes(H, image);
  setFloat(program.budget, 0, price);
  return moved;
}
