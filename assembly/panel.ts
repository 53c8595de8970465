// Products of dense rows with many outputs. A block of rows is packed into a *panel* of type P, followed by a column of
// ones for the intercept, and stays in the cache for both X·W and Xᵀ·U. Here W and the sums hold a row for each output.
import { rowAddress, touchRows } from './dense';
import { applyCurvature, evaluateLoss, type LossTerms } from './losses';
import { addFloat, clear, entry, entryPair, floatAt, type Matrix, rowAt, setFloat, weightAt } from './memory';
import { addOuterProducts, subtractDots } from './tiles';

/** Field for field what src/backends/cpu/panels.ts writes. An address of 0 leaves out the step that needs it. */
@unmanaged
export class PanelPass {
  X!: Matrix;
  list!: usize;
  outputs!: usize;
  /** Rows in a panel, a multiple of 4; values in a row of it, a multiple of 8; and the bytes between rows. */
  height!: usize;
  width!: usize;
  stride!: usize;
  /** Of the matrix's type. If they are given the panel is float32, and holds (x − shifts) · scales. */
  shifts!: usize;
  scales!: usize;
  /** −W, laid out as a panel. */
  point!: usize;
  /** `outputs` float64 values for each listed row: written as margins, and read as factors. */
  values!: usize;
  /** The margins become the derivatives of the loss with these `LossTerms`, at these targets, */
  terms!: usize;
  targets!: usize;
  /** or are multiplied by these curvatures: see `applyCurvature`. */
  curvatures!: usize;
  coupled!: bool;
  /** Multiply the factors. */
  weights!: usize;
  /** For rounded-panel.ts, whose panel and weights are int16: what an integer stands for in each output. */
  units!: usize;
}

/** Outputs whose weights stay in the second-level cache together. */
const OUTPUT_BLOCK: usize = 32;

// @inline
function scaledVector<T>(row: usize, shifts: usize, scales: usize, at: usize): v128 {
  return v128.mul<T>(v128.sub<T>(v128.load(row + at), v128.load(shifts + at)), v128.load(scales + at));
}

export function packRow<T, P>(pass: PanelPass, row: usize, target: usize): void {
  const cols = pass.X.cols;
  const shifts = pass.shifts;
  const scales = pass.scales;
  const bytes = cols << alignof<T>();
  for (let at: usize = 0, to = target; at < bytes; at += (16 / sizeof<P>()) * sizeof<T>(), to += 16) {
    if (sizeof<P>() === 8) {
      v128.store(to, entryPair<T>(row + at));
    } else if (sizeof<T>() === 4) {
      v128.store(to, scaledVector<T>(row, shifts, scales, at));
    } else {
      const low = f32x4.demote_f64x2_zero(scaledVector<T>(row, shifts, scales, at));
      const high = f32x4.demote_f64x2_zero(scaledVector<T>(row, shifts, scales, at + 16));
      v128.store(to, i64x2.shuffle(low, high, 0, 2));
    }
  }
  for (let j = cols; j < pass.width; j++) store<P>(target + (j << alignof<P>()), (j === cols ? 1 : 0) as P);
}

function panelMargins<P>(pass: PanelPass, panel: usize, count: usize, block: usize, values: usize): void {
  const outputs = pass.outputs;
  const stride = pass.stride;
  const blockStride = pass.height << alignof<P>();
  for (let first: usize = 0; first < outputs; first += OUTPUT_BLOCK) {
    const some = min(OUTPUT_BLOCK, outputs - first);
    clear(block, some * blockStride);
    for (let r: usize = 0; r < count; r += 4) {
      const target = block + (r << alignof<P>());
      const weights = pass.point + first * stride;
      subtractDots<P>(
        target,
        blockStride,
        panel + r * stride,
        stride,
        weights,
        stride,
        some,
        pass.width << alignof<P>(),
      );
    }
    for (let r: usize = 0; r < count; r++) {
      for (let c: usize = 0; c < some; c++)
        setFloat(values, r * outputs + first + c, entry<P>(block + c * blockStride, r));
    }
  }
}

function panelAccumulate<P>(
  pass: PanelPass,
  panel: usize,
  count: usize,
  block: usize,
  values: usize,
  weights: usize,
  sum: usize,
): void {
  const outputs = pass.outputs;
  const sumStride = pass.width << 3;
  for (let first: usize = 0; first < outputs; first += OUTPUT_BLOCK) {
    const some = min(OUTPUT_BLOCK, outputs - first);
    const even = (some + 1) & ~1;
    for (let r: usize = 0; r < count; r++) {
      const weight = weightAt(weights, r);
      const row = block + ((r * even) << alignof<P>());
      store<P>(row + ((even - 1) << alignof<P>()), 0);
      for (let c: usize = 0; c < some; c++) {
        const factor = weight * floatAt(values, r * outputs + first + c);
        // The sum rounds away what would be subnormal, and so slow, in float32.
        store<P>(row + (c << alignof<P>()), (sizeof<P>() === 4 ? factor + 1e-10 - 1e-10 : factor) as P);
      }
    }
    for (let j: usize = 0; j < pass.width; j += 32 / sizeof<P>()) {
      const target = sum + first * sumStride + (j << 3);
      const strip = panel + (j << alignof<P>());
      addOuterProducts<P>(target, sumStride, block, even << alignof<P>(), even, strip, pass.stride, count);
    }
  }
}

function panelPassOf<P>(pass: PanelPass, from: usize, to: usize, panel: usize, sum: usize): void {
  const X = pass.X;
  const outputs = pass.outputs;
  const block = panel + pass.height * pass.stride;
  for (; from < to; from += pass.height) {
    const count = min(pass.height, to - from);
    for (let r: usize = 0; r < count; r++) {
      if (r % 8 === 0) store<u32>(panel + r * pass.stride, touchRows(X, pass.list, from + r, from + min(r + 8, count)));
      const row = rowAt(pass.list, from + r);
      if (X.isFloat32) packRow<f32, P>(pass, rowAddress<f32>(X, row), panel + r * pass.stride);
      else packRow<f64, P>(pass, rowAddress<f64>(X, row), panel + r * pass.stride);
    }
    const offset = (from * outputs) << 3;
    const values = pass.values ? pass.values + offset : block + ((pass.height * OUTPUT_BLOCK) << 3);
    const weights = pass.weights ? pass.weights + (from << 3) : 0;
    if (pass.point) panelMargins<P>(pass, panel, count, block, values);
    if (pass.terms) {
      const loss = evaluateLoss(
        changetype<LossTerms>(pass.terms),
        0,
        count,
        outputs,
        values,
        pass.targets + offset,
        weights,
      );
      addFloat(sum, ((outputs + 1) & ~1) * pass.width, loss);
    }
    if (pass.curvatures) applyCurvature(count, outputs, values, pass.curvatures + offset, pass.coupled);
    if (sum) panelAccumulate<P>(pass, panel, count, block, values, weights, sum);
  }
}

/** The room that `panelPass` works in. */
export function panelPassBytes(pass: PanelPass): usize {
  return pass.height * (pass.stride + ((OUTPUT_BLOCK + pass.outputs) << 3));
}

/** For the listed rows from ≤ t < to. `sum` has `width` values for each output, an even number, and then the loss. */
export function panelPass(pass: PanelPass, from: usize, to: usize, room: usize, sum: usize): void {
  if (pass.shifts) panelPassOf<f32>(pass, from, to, room, sum);
  else panelPassOf<f64>(pass, from, to, room, sum);
}
