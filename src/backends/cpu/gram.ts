import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { type CurvatureSample, Hessian, type HessianLayout } from '../../linalg/hessian.js';
import type { CpuBackend } from './backend.js';
import { slotsOf } from './matrix.js';
import { laneCount, sumRows } from './pass.js';
import { probeRows, type RowProbe } from './selection.js';

/** What a row costs a Gram matrix, in the time that a pass spends on one entry of the same matrix. */
export function gramRowCost(host: CpuBackend, { entries, squaredEntries }: RowProbe, precise: boolean): number {
  const { matrix, rows } = host;
  const products = (squaredEntries + 3 * entries + 2) / 2;
  const reading = matrix.work / rows.count;
  return matrix.sparse ? reading / 2 + products / 2 : reading + 2 * entries + products / (precise ? 4 : 8);
}

/** Gives the function that sums weights · (x − centre, 1)(x − centre, 1)ᵀ into a lower triangle. */
function gramPass(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  list: Int32Array,
  stride: number,
  precise: boolean,
) {
  const { machine, matrix } = host;
  const count = features.length;
  const { centre, spread } = host.columnsOf(features);
  const effort = (gramRowCost(host, probeRows(host, features), precise) * host.rows.count) / matrix.work;
  const pass = { matrix, list, effort };
  const scratchBytes = matrix.sparse ? 12 * stride : machine.kernels.panelBytes(stride);
  const scratch = Array.from({ length: laneCount(pass, stride * stride) }, () =>
    address(scope.zeros(Int32Array, scratchBytes / 4)),
  );

  if (matrix.sparse) {
    const slots = address(slotsOf(scope, features, host.cols));
    return async (into: Scope, weights: Float64Array) => {
      const gram = await sumRows(machine, into, pass, stride * stride, (from, to, sum, lane) => [
        'sparseGram',
        matrix.address,
        address(list),
        from,
        to,
        address(weights),
        slots,
        count,
        scratch[lane],
        sum,
        stride,
      ]);
      if (host.rows.intercept) centreGram(gram, stride, centre);
      return gram;
    };
  }
  // Columns of about unit size keep float32 products in range.
  const units = spread.map(Math.sqrt);
  const [columns, shifts, scales] = [
    scope.ints(features),
    scope.floats(centre),
    scope.floats(units.map((unit) => 1 / unit)),
  ].map(address);
  return async (into: Scope, weights: Float64Array) => {
    const gram = await sumRows(machine, into, pass, stride * stride, (from, to, sum, lane) => [
      'denseGram',
      matrix.address,
      address(list),
      from,
      to,
      address(weights),
      columns,
      count,
      shifts,
      scales,
      Number(precise),
      scratch[lane],
      sum,
      stride,
    ]);
    unscaleGram(gram, stride, units);
    return gram;
  };
}

function unscaleGram(gram: Float64Array, stride: number, units: Float64Array): void {
  for (let a = 0; a <= units.length; a++) {
    const unit = a < units.length ? units[a] : 1;
    for (let b = 0; b <= a && b < units.length; b++) gram[a * stride + b] *= unit * units[b];
  }
}

function centreGram(gram: Float64Array, stride: number, centre: Float64Array): void {
  const sums = gram.subarray(centre.length * stride);
  const total = sums[centre.length];
  for (let a = 0; a < centre.length; a++) {
    const centredSum = sums[a] - total * centre[a];
    for (let b = 0; b <= a; b++) gram[a * stride + b] -= centre[a] * sums[b] + centredSum * centre[b];
  }
  for (let a = 0; a < centre.length; a++) sums[a] -= total * centre[a];
}

/** How many Gram matrices make up the Hessian: one for each pair of outputs that differs from the others. */
export function gramCount({ rows: { loss, outputs } }: CpuBackend): number {
  if (loss.target === 'multiclass') return (outputs * (outputs + 1)) / 2;
  return loss.quadratic ? 1 : outputs;
}

/** Each row's weight in the block of outputs c and e, which is negated if they differ. */
function blockWeights(
  { rows: { outputs, loss } }: CpuBackend,
  { weights, curvatures }: CurvatureSample,
  c: number,
  e: number,
  out: Float64Array,
): Float64Array {
  const coupled = loss.target === 'multiclass';
  for (let t = 0; t < out.length; t++) {
    const other = curvatures[t * outputs + e];
    out[t] = weights[t] * curvatures[t * outputs + c] * (coupled ? (c === e ? 1 - other : other) : 1);
  }
  return out;
}

/** Spreads a lower triangle over the symmetric block of outputs c and e. With one output it may do so in place. */
function placeBlock(
  { entries, length, outputs }: HessianLayout,
  gram: Float64Array,
  stride: number,
  slots: number,
  c: number,
  e: number,
): void {
  const sign = c === e ? 1 : -1;
  for (let a = 0; a < slots; a++) {
    const across = (a * outputs + c) * length + e;
    const down = e * length + a * outputs + c;
    for (let b = 0; b <= a; b++) {
      const value = sign * gram[a * stride + b];
      entries[across + b * outputs] = value;
      entries[down + b * outputs * length] = value;
    }
  }
}

/** From here on a float64 matrix outgrows the second-level cache, and a product with it waits on memory. */
export const PACKED_SIZE = 400;

function fitsFloat32({ columns }: CpuBackend, features: Int32Array): boolean {
  return features.every((j) => Math.abs(Math.log10(columns.spread[j])) < 20);
}

/** The Hessian as a matrix. With `precise` off, dense rows are multiplied, and a large matrix is kept, in float32. */
export async function gramHessian(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  sample: CurvatureSample,
  precise: boolean,
): Promise<Hessian> {
  const { machine, rows } = host;
  const { outputs, loss } = rows;
  const slots = features.length + (rows.intercept ? 1 : 0);
  const size = slots * outputs;
  const packed = !precise && size >= PACKED_SIZE && fitsFloat32(host, features);
  // An odd number of cache lines, so that a column does not fall on few cache sets.
  const stride = (Math.ceil((features.length + 1) / 8) | 1) * 8;

  const layout = await machine.scoped(async (temporary) => {
    const sumGram = gramPass(host, temporary, features, sample.list, stride, precise);
    const weights = temporary.raw(Float64Array, sample.list.length);
    if (outputs === 1 && !packed) {
      const single = {
        length: stride,
        outputs,
        entries: await sumGram(scope, blockWeights(host, sample, 0, 0, weights)),
      };
      placeBlock(single, single.entries, stride, slots, 0, 0);
      return single;
    }
    const length = (Math.ceil(size / 16) | 1) * 16;
    const whole = {
      length,
      outputs,
      packed,
      entries: packed ? scope.zeros(Float32Array, size * length) : scope.zeros(Float64Array, size * length),
    };
    for (let c = 0; c < (loss.quadratic ? 1 : outputs); c++) {
      for (let e = loss.target === 'multiclass' ? 0 : c; e <= c; e++) {
        await machine.scoped(async (block) => {
          const gram = await sumGram(block, blockWeights(host, sample, c, e, weights));
          placeBlock(whole, gram, stride, slots, c, e);
          if (c !== e) placeBlock(whole, gram, stride, slots, e, c);
          if (loss.quadratic)
            for (let same = 1; same < outputs; same++) placeBlock(whole, gram, stride, slots, same, same);
        });
      }
    }
    return whole;
  });
  return new Hessian(machine, scope, size, layout, size / (packed ? 6 : 4)).readDiagonal();
}
