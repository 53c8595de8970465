// Stochastic dual coordinate ascent on a block of outputs. The weights are the l1 prox of a *table*, −Σ share · u · x / l2,
// which each step keeps up to date at the cost of its row's entries. On sparse rows the table is float32, with a run of
// whole vectors for each feature. Dense rows take one output at a time, about a centre, in the matrix's own type.
import { rowAddress } from './dense';
import { scalarStep, softmaxStep, type Tally } from './dual-steps';
import { Kernel } from './losses';
import { addFloat, entry, floatAt, indexAt, type Matrix, setFloat, sumLanes } from './memory';
import { addRowTimes, rowTimes } from './row';
import { addProduct } from './tiles';

/** Field for field what src/backends/cpu/dual-ascent.ts writes. */
@unmanaged
export class DualBlock {
  X!: Matrix;
  kernel!: Kernel;
  /** How many outputs the block has, and the problem. `targets` points at the block's first. */
  outputs!: usize;
  allOutputs!: usize;
  targets!: usize;
  /** For each row: its share, and its q. */
  rows!: usize;
  /** 1/l2, the l1 threshold, and the square of the entry that stands for the intercept. */
  constants!: usize;
  centre!: usize;
  table!: usize;
  /** The bytes of a run. */
  stride!: usize;
  /** `outputs` values for each row. */
  values!: usize;
  /** For each output: the intercept, and then Σ share · u. */
  intercepts!: usize;
  /** 5 · outputs + 16 float64 values, which start as zeros. */
  room!: usize;
  tally!: Tally;
  /** The visited rows that are coupled to the others are added to this list. */
  active!: usize;
  activeCount!: usize;
}

/** A row is coupled if its own step takes back more than this fraction of a change in its margin. */
const COUPLING = 0.05;

// @inline
function centredAt<T>(row: usize, centre: usize, at: usize): v128 {
  return v128.sub<T>(v128.load(row + at), v128.load(centre + at));
}

// @inline
function shrunkAt<T>(table: usize, at: usize, low: v128, high: v128): v128 {
  const weights = v128.load(table + at);
  return v128.sub<T>(weights, v128.pmin<T>(v128.pmax<T>(weights, low), high));
}

function denseMargin<T>(block: DualBlock, row: usize, threshold: T): f64 {
  const x = rowAddress<T>(block.X, row);
  const table = block.table;
  const centre = block.centre;
  const bytes = block.X.cols << alignof<T>();
  const low = v128.splat<T>(-threshold);
  const high = v128.splat<T>(threshold);
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    even = addProduct<T>(even, centredAt<T>(x, centre, at), shrunkAt<T>(table, at, low, high));
    odd = addProduct<T>(odd, centredAt<T>(x, centre, at + 16), shrunkAt<T>(table, at + 16, low, high));
  }
  let rest: f64 = 0;
  for (; at < bytes; at += sizeof<T>())
    rest += f64(v128.extract_lane<T>(v128.mul<T>(centredAt<T>(x, centre, at), shrunkAt<T>(table, at, low, high)), 0));
  const sums = v128.add<T>(even, odd);
  if (sizeof<T>() === 8) return rest + sumLanes(sums);
  return rest + sumLanes(f64x2.promote_low_f32x4(f32x4.add(sums, i64x2.shuffle(sums, sums, 1, 1))));
}

function addDenseRow<T>(block: DualBlock, row: usize, factor: T): void {
  const x = rowAddress<T>(block.X, row);
  const table = block.table;
  const centre = block.centre;
  const bytes = block.X.cols << alignof<T>();
  const factors = v128.splat<T>(factor);
  // The last vector may run into the table's padding, which nothing reads.
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(table + at, addProduct<T>(v128.load(table + at), centredAt<T>(x, centre, at), factors));
}

/** Draws places from ≤ t < to of a list from all those after them, with a generator of Knuth's. */
function shuffle(list: usize, from: usize, to: usize, length: usize, seed: u32): void {
  let state = (u64(seed) << 32) | from;
  for (let t = from; t < to; t++) {
    state = state * ((u64(0x5851f42d) << 32) | 0x4c957f2d) + 1;
    const other = t + usize(((state >>> 32) * u64(length - t)) >>> 32);
    const row = indexAt(list, other);
    store<u32>(list + (other << 2), indexAt(list, t));
    store<u32>(list + (t << 2), row);
  }
}

/** Takes a step on each of the rows at places from ≤ t < to of a list, which it shuffles as it goes. */
export function dualEpoch(block: DualBlock, list: usize, from: usize, to: usize, length: usize, seed: u32): void {
  const X = block.X;
  const outputs = block.outputs;
  const inverseL2 = floatAt(block.constants, 0);
  const threshold = floatAt(block.constants, 1);
  const interceptSquare = floatAt(block.constants, 2);
  const margins = block.room;
  const factors = margins + block.stride;
  const z = factors + block.stride;
  const before = z + ((outputs + 1) << 3);
  shuffle(list, from, to, length, seed);
  for (let t = from; t < to; t++) {
    const row = indexAt(list, t);
    const share = floatAt(block.rows, 2 * row);
    const q = floatAt(block.rows, 2 * row + 1);
    const u = block.values + ((row * outputs) << 3);
    const y = block.targets + ((row * block.allOutputs) << 3);
    if (X.indptr) rowTimes<f32>(X, row, block.table, block.stride, f32(threshold), margins);
    for (let c: usize = 0; c < outputs; c++) {
      const margin = X.indptr
        ? entry<f32>(margins, c)
        : X.isFloat32
          ? denseMargin<f32>(block, row, f32(threshold))
          : denseMargin<f64>(block, row, threshold);
      setFloat(z, c, margin + floatAt(block.intercepts, c));
      setFloat(before, c, floatAt(u, c));
    }

    let curvature: f64 = 0;
    if (block.kernel === Kernel.Softmax) {
      curvature = softmaxStep(outputs, u, z, y, q, share, block.tally, before + (outputs << 3));
    } else {
      for (let c: usize = 0; c < outputs; c++)
        curvature += scalarStep(block.kernel, u + (c << 3), floatAt(z, c), floatAt(y, c), q, share, block.tally);
    }
    store<u32>(block.active + (block.activeCount << 2), row);
    block.activeCount += usize(q * curvature > COUPLING);

    let factor: f64 = 0;
    for (let c: usize = 0; c < outputs; c++) {
      const change = share * (floatAt(u, c) - floatAt(before, c));
      // The sum rounds away what would be subnormal, and so slow, in float32.
      factor = 1e-14 - change * inverseL2 - 1e-14;
      store<f32>(factors + (c << 2), f32(factor));
      addFloat(block.intercepts, c, interceptSquare * factor);
      addFloat(block.intercepts, outputs + c, change);
    }
    if (X.indptr) addRowTimes<f32>(X, row, block.table, block.stride, factors);
    else if (factor === 0) continue;
    else if (X.isFloat32) addDenseRow<f32>(block, row, f32(factor));
    else addDenseRow<f64>(block, row, factor);
  }
}
