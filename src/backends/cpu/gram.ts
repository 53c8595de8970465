import type { Scope } from '../../compute/arena.js';
import { address, type Call } from '../../compute/kernels.js';
import type { Task } from '../../compute/machine.js';
import { type CurvatureSample, Hessian, type HessianLayout } from '../../linalg/hessian.js';
import type { Gram } from '../../linalg/inverses.js';
import { type Backend, columnsOf } from '../backend.js';
import { gramOutputs, gramRowCost, PACKED_SIZE } from '../hessian-costs.js';
import type { CpuBackend } from './backend.js';
import { slotsOf } from './matrix.js';
import { clearing, laneCount, splitPass, sumRows } from './pass.js';

/** As in assembly/gram.ts. */
const PANEL_ROWS = 256;
/** Threads share a small Gram matrix by the data's rows, and a large one by bands of its own rows, with no sums apart. */
const BAND_FEATURES = 200;
const MOST_BANDS = 16;

/** Gives the function that sums weights · (x − centre, 1)(x − centre, 1)ᵀ into a lower triangle. */
export function gramPass(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  list: Int32Array,
  precise: boolean,
): (into: Scope, weights: Float64Array) => Promise<Gram> {
  const { machine, matrix } = host;
  const count = features.length;
  // An odd number of cache lines, so that a column does not fall on few cache sets.
  const stride = (Math.ceil((count + 1) / 8) | 1) * 8;
  const { centre, spread } = columnsOf(host, features);
  const effort = (gramRowCost(host, matrix.probe(features), precise) * host.rows.count) / matrix.work;
  const pass = { matrix, list, effort, leastRows: matrix.sparse ? 1 : PANEL_ROWS };
  const bands = matrix.sparse
    ? 1
    : Math.min(2 ** Math.floor(Math.log2(Math.max(count / BAND_FEATURES, 1))), MOST_BANDS);
  const scratchBytes = matrix.sparse ? 12 * stride : machine.kernels.panelBytes(stride);
  const scratch = Array.from({ length: bands > 1 ? bands : laneCount(pass, stride * stride) }, () =>
    address(scope.zeros(Int32Array, scratchBytes / 4)),
  );
  const rows = [matrix.address, address(list)] as const;

  if (matrix.sparse) {
    const slots = address(slotsOf(scope, features, host.cols));
    return async (into, weights) => {
      const entries = await sumRows(machine, into, pass, stride * stride, (from, to, sum, lane) => [
        'sparseGram',
        ...rows,
        from,
        to,
        address(weights),
        slots,
        count,
        scratch[lane],
        sum,
        stride,
      ]);
      if (host.rows.intercept) centreGram(entries, stride, centre);
      return { entries, stride };
    };
  }
  // Columns of about unit size keep float32 products in range.
  const units = spread.map(Math.sqrt);
  const [columns, shifts, scales] = [
    scope.ints(features),
    scope.floats(centre),
    scope.floats(units.map((unit) => 1 / unit)),
  ].map(address);
  // Bands of a triangle that hold equal parts of it.
  const edge = (band: number) => 4 * Math.ceil(((count + 1) * Math.sqrt(band / bands)) / 4);
  return async (into, weights) => {
    const call = (from: number, to: number, sum: number, lane: number, band = 0): Call => [
      'denseGram',
      ...rows,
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
      edge(band),
      edge(band + 1),
    ];
    const entries =
      bands > 1 ? into.raw(Float64Array, stride * stride) : await sumRows(machine, into, pass, stride * stride, call);
    const tasksOf = (band: number): Task[] => [
      ...clearing(address(entries) + 8 * stride * edge(band), 8 * stride * (edge(band + 1) - edge(band))),
      ...splitPass({ ...pass, effort: effort / bands }, 1, (from, to) =>
        call(from, to, address(entries), band, band),
      )[0],
    ];
    if (bands > 1) await machine.run(Array.from({ length: bands }, (_, band) => tasksOf(band)));
    unscaleGram(entries, stride, units);
    return { entries, stride };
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
  { entries, length }: HessianLayout,
  outputs: number,
  { entries: gram, stride }: Gram,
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

function fitsFloat32({ columns }: CpuBackend, features: Int32Array): boolean {
  return features.every((j) => Math.abs(Math.log10(columns.spread[j])) < 20);
}

/** The entries of the Hessian as a matrix. With `precise` off, dense rows are rounded, and a large matrix is kept in float32. */
export function gramLayout(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  sample: CurvatureSample,
  precise: boolean,
): Promise<HessianLayout> {
  const { machine, rows } = host;
  const { loss } = rows;
  const slots = features.length + (rows.intercept ? 1 : 0);
  const outputs = gramOutputs(host);
  const sharers = rows.outputs / outputs;
  const size = slots * outputs;
  const packed = !precise && size >= PACKED_SIZE && fitsFloat32(host, features);

  return machine.scoped(async (temporary) => {
    const sumGram = gramPass(host, temporary, features, sample.list, precise);
    const weights = temporary.raw(Float64Array, sample.list.length);
    if (outputs === 1 && !packed) {
      const gram = await sumGram(scope, blockWeights(host, sample, 0, 0, weights));
      const single = { length: gram.stride, outputs: sharers, entries: gram.entries };
      placeBlock(single, 1, gram, slots, 0, 0);
      return single;
    }
    const length = (Math.ceil(size / 16) | 1) * 16;
    const whole = {
      length,
      outputs: sharers,
      packed,
      entries: packed ? scope.zeros(Float32Array, size * length) : scope.zeros(Float64Array, size * length),
    };
    for (let c = 0; c < outputs; c++) {
      for (let e = loss.target === 'multiclass' ? 0 : c; e <= c; e++) {
        await machine.scoped(async (block) => {
          const gram = await sumGram(block, blockWeights(host, sample, c, e, weights));
          placeBlock(whole, outputs, gram, slots, c, e);
          if (c !== e) placeBlock(whole, outputs, gram, slots, e, c);
        });
      }
    }
    return whole;
  });
}

export function gramHessian(backend: Backend, scope: Scope, features: Int32Array, layout: HessianLayout): Hessian {
  const { machine, rows } = backend;
  const slots = features.length + (rows.intercept ? 1 : 0);
  const work = (slots * gramOutputs(backend)) / (layout.packed ? 6 : 4);
  return new Hessian(machine, scope, slots * rows.outputs, layout, work).readDiagonal();
}
