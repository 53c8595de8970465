// Splits a pass over rows into lanes for the threads. The split depends on the problem alone, and the lanes' sums are
// added in a fixed order, so the result does not depend on the number of threads.
import type { Scope } from '../../compute/arena.js';
import { address, type Call } from '../../compute/kernels.js';
import type { Machine, Task } from '../../compute/machine.js';
import type { StoredMatrix } from './matrix.js';

/** In entries. A lane must be worth a message to a worker, and a call short enough to notice an abort. */
const LANE_WORK = 2 ** 18;
const CALL_WORK = 2 ** 21;
const CLEAR_BYTES = 2 ** 21;
const MOST_LANES = 32;
/** A lane reads at least this many entries for each value of the sum that it has to clear and hand in. */
const WORK_PER_SUM = 10;

export interface Pass {
  matrix: StoredMatrix;
  /** The rows, in the arena; by default all. Ranges are positions in this list. */
  list?: Int32Array;
  /** The work, in plain passes over these rows. */
  effort?: number;
  callWork?: number;
  /** A call with fewer rows than this is wasteful. */
  leastRows?: number;
  /** Set if a call needs those before it, so that there can be only one lane. */
  inOrder?: boolean;
  before?: (from: number, to: number) => void;
  /** For a sum in several lanes: what a worker can do while it waits for `before`. */
  meanwhile?: Task[];
}

function workOf({ matrix, list, effort = 1 }: Pass): number {
  return matrix.work * effort * (list ? list.length / matrix.view.rows : 1);
}

export function laneCount(pass: Pass, sumLength = 0): number {
  const work = workOf(pass);
  // The lanes' sums must be small beside the matrix, in memory, and beside the work, in time.
  const affordable = Math.max(
    Math.min(work, pass.matrix.work) / (WORK_PER_SUM * sumLength),
    Math.min(2, work / (4 * sumLength)),
  );
  const most = Math.min(MOST_LANES, work / LANE_WORK, affordable);
  return most >= 2 && !pass.inOrder ? 2 ** Math.floor(Math.log2(most)) : 1;
}

export function splitPass(pass: Pass, lanes: number, call: (from: number, to: number, lane: number) => Call): Task[][] {
  const { matrix, list, before, callWork = CALL_WORK, leastRows = 1 } = pass;
  const most = Math.floor((list?.length ?? matrix.view.rows) / lanes / leastRows);
  const calls = Math.max(1, Math.min(Math.ceil(workOf(pass) / lanes / callWork), most));
  const edge = (k: number) =>
    list ? Math.round((list.length * k) / (lanes * calls)) : matrix.rowAtFraction(k / (lanes * calls));
  return Array.from({ length: lanes }, (_, lane) =>
    Array.from({ length: calls }, (_, k) => {
      const from = edge(lane * calls + k);
      const to = edge(lane * calls + k + 1);
      return { call: call(from, to, lane), before: before && (() => before(from, to)) };
    }),
  );
}

/** A pass whose calls write to their own rows. */
export function mapRows(machine: Machine, pass: Pass, call: (from: number, to: number) => Call): Promise<void> {
  return machine.run(splitPass(pass, laneCount(pass), call));
}

/** In several calls, since the first touch of a page is slow. */
export function clearing(start: number, bytes: number): Task[] {
  return Array.from({ length: Math.ceil(bytes / CLEAR_BYTES) }, (_, k) => ({
    call: ['clear', start + k * CLEAR_BYTES, Math.min(CLEAR_BYTES, bytes - k * CLEAR_BYTES)],
  }));
}

/** Touches an array's pages from its end backwards, to meet a thread that is filling it from its start. */
export function touching({ byteOffset, byteLength }: ArrayBufferView): Task[] {
  return Array.from({ length: Math.floor(byteLength / CLEAR_BYTES) }, (_, k) => ({
    call: ['touchPages', byteOffset + byteLength - (k + 1) * CLEAR_BYTES, CLEAR_BYTES],
  }));
}

/** A pass whose calls add to a sum of `length` values. The result lies in `scope`. */
export async function sumRows(
  machine: Machine,
  scope: Scope,
  pass: Pass,
  length: number,
  call: (from: number, to: number, sum: number, lane: number) => Call,
): Promise<Float64Array> {
  const total = scope.raw(Float64Array, length);
  await machine.scoped(async (partial) => {
    const count = laneCount(pass, length);
    const sums = Array.from({ length: count }, (_, lane) =>
      address(lane === 0 ? total : partial.raw(Float64Array, length)),
    );
    const lanes = splitPass(pass, count, (from, to, lane) => call(from, to, sums[lane], lane));
    const cleared = lanes.map((tasks, lane) => [...clearing(sums[lane], 8 * length), ...tasks]);
    await machine.run(pass.meanwhile && count > 1 ? [pass.meanwhile, ...cleared] : cleared);
    if (count === 1) return;
    const slices = Math.min(count, Math.ceil((count * length) / CALL_WORK));
    const edge = (slice: number) => Math.round((length * slice) / slices);
    const addSlice = (slice: number): Task[] =>
      sums.slice(1).map((sum) => ({
        call: ['addScaled', sums[0] + 8 * edge(slice), sum + 8 * edge(slice), 1, edge(slice + 1) - edge(slice)],
      }));
    await machine.run(Array.from({ length: slices }, (_, slice) => addSlice(slice)));
  });
  return total;
}

/** The length of a sum that `accumulate` in assembly/products.ts adds to: a gradient, and room to work in. */
export function paddedSum(cols: number, outputs: number): number {
  return (cols + 2) * outputs + 4;
}
