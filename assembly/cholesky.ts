// Cholesky's method and its triangular solves, four columns at a time, so that nearly all the work is in `subtractDots`.
// A matrix is row-major in P, with `stride` bytes a row. Its size and all ranges are multiples of 4.
import { floatAt, setFloat } from './memory';
import { subtractDots } from './tiles';

/**
 * Solves a triangle of `count` unknowns in place. From one unknown to the next x moves by `step` bytes, and the
 * triangle's rows by `stride`. Both are negative for an upper triangle, which is taken from its last corner.
 */
// @inline
function solveCorner<P>(corner: usize, stride: usize, step: usize, count: usize, x: usize): void {
  for (let j: usize = 0; j < count; j++, corner += stride) {
    let rest = load<P>(x + j * step);
    for (let k: usize = 0; k < j; k++) rest -= load<P>(corner + k * step) * load<P>(x + k * step);
    store<P>(x + j * step, rest / load<P>(corner + j * step));
  }
}

function eliminateOf<P>(
  A: usize,
  stride: usize,
  from: usize,
  to: usize,
  left: usize,
  right: usize,
  floors: usize,
): void {
  for (let j = left; j < min(right, to); j += 4) {
    const offset = j << alignof<P>();
    const corner = A + j * stride + offset;
    const first = max(from, j);
    const rows = A + first * stride;
    subtractDots<P>(rows + offset, stride, A + j * stride, stride, rows, stride, to - first, offset);
    for (let i = first; i < to; i++) {
      const x = A + i * stride + offset;
      if (i >= j + 4) {
        solveCorner<P>(corner, stride, sizeof<P>(), 4, x);
        continue;
      }
      solveCorner<P>(corner, stride, sizeof<P>(), i - j, x);
      const diagonal = x + ((i - j) << alignof<P>());
      let pivot = load<P>(diagonal);
      for (let at = x; at < diagonal; at += sizeof<P>()) pivot -= load<P>(at) * load<P>(at);
      store<P>(diagonal, f64(pivot) > floatAt(floors, i) ? sqrt<P>(pivot) : (Infinity as P));
    }
  }
}

/**
 * Factors rows from ≤ i < to in columns left ≤ j < right, once all to their left and above is done. A pivot that is not
 * above its floor becomes Infinity, which holds its variable at zero.
 */
export function eliminate(
  A: usize,
  stride: usize,
  isFloat32: bool,
  from: usize,
  to: usize,
  left: usize,
  right: usize,
  floors: usize,
): void {
  if (isFloat32) eliminateOf<f32>(A, stride, from, to, left, right, floors);
  else eliminateOf<f64>(A, stride, from, to, left, right, floors);
}

/** Copies rows from ≤ i < to of a float32 lower triangle into the upper one. */
export function mirror(A: usize, stride: usize, from: usize, to: usize): void {
  for (let j: usize = 0; j < to; j++) {
    for (let i = max(from, j + 1); i < to; i++)
      store<f32>(A + j * stride + (i << 2), load<f32>(A + i * stride + (j << 2)));
  }
}

/** Replaces `count` rows at `B` by (LLᵀ)⁻¹ times them, for a mirrored float32 factor. */
export function solveFactored(L: usize, stride: usize, size: usize, B: usize, count: usize): void {
  for (let j: usize = 0; j < size; j += 4) {
    const row = L + j * stride;
    subtractDots<f32>(B + (j << 2), stride, row, stride, B, stride, count, j << 2);
    for (let r: usize = 0; r < count; r++) solveCorner<f32>(row + (j << 2), stride, 4, 4, B + r * stride + (j << 2));
  }
  for (let end = size; end > 0; end -= 4) {
    const row = L + (end - 4) * stride + (end << 2);
    const solved = B + (end << 2);
    subtractDots<f32>(solved - 16, stride, row, stride, solved, stride, count, (size - end) << 2);
    for (let r: usize = 0; r < count; r++)
      solveCorner<f32>(row + 3 * stride - 4, -stride, -4, 4, solved + r * stride - 4);
  }
}

/**
 * Writes a float64 lower triangle plus diag(ridge) as float32, scaled on both sides to a diagonal of 1 + `damping`. The
 * scales replace `ridge`.
 */
export function equilibrate(
  gram: usize,
  gramStride: usize,
  size: usize,
  ridge: usize,
  damping: f32,
  A: usize,
  stride: usize,
): void {
  for (let i: usize = 0; i < size; i++, gram += gramStride, A += stride) {
    const diagonal = max(floatAt(gram, i), 0) + floatAt(ridge, i);
    const scale = diagonal > 0 ? 1 / sqrt(diagonal) : 0;
    setFloat(ridge, i, scale);
    for (let j: usize = 0; j < i; j++) store<f32>(A + (j << 2), f32(floatAt(gram, j) * scale * floatAt(ridge, j)));
    store<f32>(A + (i << 2), 1 + damping);
  }
}
