// Stochastic dual coordinate ascent on a block of outputs. The weights are the prox of a *table*, −Σ share · u · x / l2,
// which each step keeps up to date at the cost of its row's entries. It has a run of values for each feature: float32 in
// whole vectors if it is `packed`, and otherwise float64. Dense rows take one output at a time, about a centre.

import { rowAddress } from './dense';
import { cornerStep, scalarStep, softmaxStep, type Tally } from './dual-steps';
import { sparseMargin, weightPair } from './dual-weights';
import { Kernel } from './losses';
import {
  addFloat,
  addPair,
  entry,
  entryPair,
  floatAt,
  indexAt,
  type Matrix,
  nextPair,
  setFloat,
  sumLanes,
} from './memory';
import { rowStart } from './products';
import { addRowTimes, rowTimes } from './row';
import { sparseAccumulate, sparseMargins } from './sparse';
import { addProduct } from './tiles';
import { planVisits, shuffle, visitOf } from './visits';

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
  /** One for each row, or 0. */
  offsets!: usize;
  /** 1/l2, the square of the entry that stands for the intercept, and the loss's parameters. */
  constants!: usize;
  /** As in row.ts, or 0 if the table holds the weights themselves. */
  prox!: usize;
  centre!: usize;
  table!: usize;
  /** The bytes of a run. */
  stride!: usize;
  packed!: u32;
  /** `outputs` values for each row. */
  values!: usize;
  /** For each output: the intercept, and then Σ share · u. */
  intercepts!: usize;
  /** 6 · outputs + 16 float64 values, which start as zeros. */
  room!: usize;
  tally!: Tally;
  /** A `Visit` for each of the `count` rows, and the rows of this epoch. */
  visits!: usize;
  count!: usize;
  list!: usize;
  length!: usize;
}

/** What a step costs beside its entries, in entries. */
const STEP_WORK: usize = 32;
/** Rows that are brought into the cache together. */
const BATCH: usize = 8;

/** Those of a dense row's two features at this byte of the table. */
// @inline
function denseWeights(table: usize, prox: usize, at: usize): v128 {
  return prox ? weightPair(v128.load(table + at), prox, at >> 3, (at >> 3) + 1) : v128.load(table + at);
}

function denseMargin<T>(block: DualBlock, row: usize): f64 {
  const table = block.table;
  const centre = block.centre;
  const prox = block.prox;
  const bytes = block.X.cols << 3;
  let x = rowAddress<T>(block.X, row);
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32, x += 4 * sizeof<T>()) {
    even = addProduct<f64>(even, f64x2.sub(entryPair<T>(x), v128.load(centre + at)), denseWeights(table, prox, at));
    odd = addProduct<f64>(
      odd,
      f64x2.sub(nextPair<T>(x), v128.load(centre + at, 16)),
      denseWeights(table, prox, at + 16),
    );
  }
  let rest: f64 = 0;
  for (; at < bytes; at += 8, x += sizeof<T>())
    rest += (entry<T>(x, 0) - load<f64>(centre + at)) * f64x2.extract_lane(denseWeights(table, prox, at), 0);
  return rest + sumLanes(f64x2.add(even, odd));
}

function addDenseRow<T>(block: DualBlock, row: usize, factor: f64): void {
  const table = block.table;
  const centre = block.centre;
  const factors = f64x2.splat(factor);
  // The last pair may run into the table's padding.
  for (let at: usize = 0, x = rowAddress<T>(block.X, row); at < block.X.cols << 3; at += 16, x += 2 * sizeof<T>())
    addPair(table + at, f64x2.mul(factors, f64x2.sub(entryPair<T>(x), v128.load(centre + at))));
}

/** Writes the margins of the row at the address `place`, without the intercepts. `room` holds a run. */
function readMargins(block: DualBlock, place: usize, room: usize, z: usize): void {
  const X = block.X;
  const row = indexAt(place, 0);
  if (!X.indptr) {
    setFloat(z, 0, X.isFloat32 ? denseMargin<f32>(block, row) : denseMargin<f64>(block, row));
  } else if (block.packed) {
    rowTimes<f32>(X, row, block.table, block.stride, block.prox, room);
    for (let c: usize = 0; c < block.outputs; c++) setFloat(z, c, entry<f32>(room, c));
  } else if (block.outputs > 1) {
    rowTimes<f64>(X, row, block.table, block.stride, block.prox, z);
  } else if (block.prox) {
    const table = block.table;
    setFloat(
      z,
      0,
      X.isFloat32 ? sparseMargin<f32>(X, row, table, block.prox) : sparseMargin<f64>(X, row, table, block.prox),
    );
  } else {
    // This is where the kernels for one output keep an intercept.
    setFloat(block.table, X.cols, 0);
    if (X.isFloat32) sparseMargins<f32>(X, place, 0, 1, block.table, z);
    else sparseMargins<f64>(X, place, 0, 1, block.table, z);
  }
}

/** Adds that row to the table, times `factors` of the table's type. */
function addRow(block: DualBlock, place: usize, factors: usize): void {
  const X = block.X;
  const row = indexAt(place, 0);
  if (block.packed) addRowTimes<f32>(X, row, block.table, block.stride, factors);
  else if (block.outputs > 1) addRowTimes<f64>(X, row, block.table, block.stride, factors);
  else if (floatAt(factors, 0) === 0) return;
  else if (X.indptr && X.isFloat32) sparseAccumulate<f32>(X, place, 0, 1, factors, 0, block.table);
  else if (X.indptr) sparseAccumulate<f64>(X, place, 0, 1, factors, 0, block.table);
  else if (X.isFloat32) addDenseRow<f32>(block, row, floatAt(factors, 0));
  else addDenseRow<f64>(block, row, floatAt(factors, 0));
}

/** WebAssembly has no prefetch. A loop that only reads a word of each cache line keeps many misses in flight at once. */
function touchRows(block: DualBlock, list: usize, from: usize, to: usize): void {
  const X = block.X;
  const shift = X.isFloat32 ? 2 : 3;
  let words: u32 = 0;
  for (let t = from; t < to; t++) {
    const row = indexAt(list, t);
    words ^= load<u32>(block.rows + (row << 4)) ^ load<u32>(block.values + ((row * block.outputs) << 3));
    words ^= load<u32>(block.targets + ((row * block.allOutputs) << 3)) ^ load<u32>(block.visits + (row << 5));
    for (let at = indexAt(X.indptr, row), end = indexAt(X.indptr, row + 1); at < end; at += 16)
      words ^=
        indexAt(X.indices, at) ^
        load<u32>(X.values + (at << shift)) ^
        load<u32>(X.values + (min(at + 8, end) << shift));
  }
  store<u32>(block.room, words);
}

/** Takes the steps of one of the `parts` of an epoch, which must come in order. */
export function dualEpoch(block: DualBlock, part: usize, parts: usize, seed: u32): void {
  const list = block.list;
  if (part === 0) block.length = planVisits(block.visits, block.count, list);
  const from = usize((u64(block.length) * part) / parts);
  const to = usize((u64(block.length) * (part + 1)) / parts);
  const X = block.X;
  const outputs = block.outputs;
  const inverseL2 = floatAt(block.constants, 0);
  const interceptSquare = floatAt(block.constants, 1);
  const factors = block.room + ((outputs + 2) << 3);
  const z = factors + ((outputs + 2) << 3);
  const before = z + ((outputs + 1) << 3);
  shuffle(list, from, to, block.length, seed);
  for (let t = from; t < to; t++) {
    if (X.indptr && (t - from) % BATCH === 0) touchRows(block, list, t, min(t + BATCH, to));
    const row = indexAt(list, t);
    const share = floatAt(block.rows, 2 * row);
    const visit = visitOf(block.visits, row);
    visit.cost += f64(STEP_WORK);
    // Such as a row that a fold holds out.
    if (share === 0) continue;
    const q = floatAt(block.rows, 2 * row + 1);
    const u = block.values + ((row * outputs) << 3);
    const y = block.targets + ((row * block.allOutputs) << 3);
    readMargins(block, list + (t << 2), block.room, z);
    const weight = share / visit.frequency;
    const offset = block.offsets ? floatAt(block.offsets, row) : 0;
    for (let c: usize = 0; c < outputs; c++) {
      addFloat(z, c, floatAt(block.intercepts, c) + offset);
      setFloat(before, c, floatAt(u, c));
      // The steps take the whole margin for the weights' doing.
      if (offset !== 0) block.tally.objective += (weight * floatAt(u, c) * offset) / 2;
    }

    let gain: f64 = 0;
    if (block.kernel === Kernel.Softmax) {
      gain = softmaxStep(outputs, u, z, y, q, weight, block.tally, before + (outputs << 3));
    } else if (block.kernel === Kernel.Corner) {
      for (let c: usize = 0; c < outputs; c++)
        gain += cornerStep(block.constants + 16, u + (c << 3), floatAt(z, c), floatAt(y, c), q, weight, block.tally);
    } else {
      for (let c: usize = 0; c < outputs; c++)
        gain += scalarStep(block.kernel, u + (c << 3), floatAt(z, c), floatAt(y, c), q, weight, block.tally);
    }
    const entries = rowStart(X, row + 1) - rowStart(X, row);
    visit.gain += share * gain;
    visit.cost += f64(entries);
    block.tally.work += f64(entries);

    for (let c: usize = 0; c < outputs; c++) {
      const change = share * (floatAt(u, c) - floatAt(before, c));
      let factor = -change * inverseL2;
      if (block.packed) {
        // The sum rounds away what would be subnormal, and so slow, in float32.
        factor = factor + 1e-14 - 1e-14;
        store<f32>(factors + (c << 2), f32(factor));
      } else setFloat(factors, c, factor);
      addFloat(block.intercepts, c, interceptSquare * factor);
      addFloat(block.intercepts, outputs + c, change);
    }
    addRow(block, list + (t << 2), factors);
  }
}
