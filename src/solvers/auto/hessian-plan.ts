// How the quadratic model behind a Newton step is to be built. Costs are in entries: the time that a snapshot spends on
// one entry of the same matrix. They are counted, never timed, so that a seed fixes the result.

import type { Backend } from '../../backends/backend.js';
import { gramCount, gramOutputs, gramRowCost, PACKED_SIZE, packsColumns } from '../../backends/hessian-costs.js';
import { rowsAtHand } from './curvature.js';

/** The most rows of a Gram matrix: 32 MB. */
export const LARGEST_GRAM = 2048;
/** A model should take no more than this fraction of the whole matrix's memory, or this many bytes. */
const MEMORY = { share: 0.33, bytes: 2 ** 26 };
/** Sweeps over columns larger than this wait on memory. */
const CACHE_BYTES = 2 ** 24;
/** A model this cheap is built from all rows, in float64. */
const NEGLIGIBLE_WORK = 2 ** 18;

/** With fewer rows than this for each feature, a joint loss needs its exact Hessian. */
const JOINT_ROWS = 8;

/**
 * A sample of m rows leaves about k/m of the error in k features after a step. Far from the optimum a model serves for
 * one rough step; near it, for several exact ones. `passes` is what building it may cost, and `sweeps` what solving will.
 * Where each step reads the matrix from a source, or evaluates a joint loss, a model is worth more.
 */
const PURPOSES = {
  rough: { passes: 0.3, leastRows: 10, mostRows: 40, pool: 4, sweeps: 8 },
  lasting: { passes: 1, leastRows: 10, mostRows: 300, pool: 8, sweeps: 80 },
  joint: { passes: 16, leastRows: 10, mostRows: 3000, pool: 8, sweeps: 80 },
  streamed: { passes: 8, leastRows: 40, mostRows: 300, pool: 8, sweeps: 80 },
};

export interface Demands {
  readonly purpose: 'rough' | 'lasting';
  /** How many steps have failed. Each makes the next Hessian use four times as many rows. */
  readonly refinements: number;
  /** The size of the backend's matrix relative to the whole one. */
  readonly share: number;
  /** Multiplies the curvature. */
  readonly softening: number;
  /** The sweeps that the last program took. */
  readonly sweeps: number;
  /** Demands float64 products. */
  readonly precise: boolean;
}

export interface HessianPlan extends Demands {
  readonly form: 'gram' | 'columns';
  /** How many rows to sample: all of them, if this is their number. */
  readonly rows: number;
  /** How many rows are looked at to choose those. */
  readonly pool: number;
  /** Whether rows are drawn by their lengths as well as by their curvature, which takes a pass. */
  readonly byLength: boolean;
  /** Of building it, in passes over the backend's matrix. */
  readonly cost: number;
  /** Whether it keeps within its share of memory. */
  readonly fits: boolean;
  /** Whether it costs so little that it is never worth reusing once it is out of date. */
  readonly negligible: boolean;
}

export function planHessian(backend: Backend, features: Int32Array, demands: Demands): HessianPlan {
  const { matrix, rows, machine } = backend;
  const { refinements } = demands;
  const isJoint = rows.loss.joint && demands.purpose === 'lasting';
  const purpose = PURPOSES[backend.resident ? 'streamed' : isJoint ? 'joint' : demands.purpose];
  const sweeps = Math.max(purpose.sweeps, demands.sweeps);
  const k = features.length + 1;
  const size = k * gramOutputs(backend);
  const pass = matrix.work * rows.outputs;
  const probe = backend.matrix.probe(features);
  // A rare column lives in few rows, which an even sample would miss.
  const byLength = matrix.sparse || refinements > 0;
  const entries = probe.entries + 1;
  const packed = packsColumns(backend);
  const rowBytes = (packed ? 4 : 8) * entries + 24 * rows.outputs + 40;
  // Rows that are not side by side in memory are first copied there.
  const roomFor = (isCopied: boolean) => ((isCopied ? 0.35 : 0.8) * machine.arena.room) / rowBytes;
  const mayHoldMore = size <= LARGEST_GRAM || roomFor(true) > rowsAtHand(backend);
  const most = refinements >= 2 && mayHoldMore ? rows.count : rowsAtHand(backend);
  const poolFor = (count: number) =>
    Math.min(refinements > 0 ? Infinity : count * (byLength ? purpose.pool : rows.loss.quadratic ? 1 : 4), most);
  const drawing = byLength ? matrix.work / rows.count / 2 + 8 : 0;
  /** The rows to take at this cost a row, and the cost in all. */
  const sampleAt = (rowCost: number) => {
    const affordable = (purpose.passes * (pass + drawing * rows.count)) / rowCost;
    const wanted = Math.min(Math.max(affordable, purpose.leastRows * k), purpose.mostRows * k);
    const count = Math.max(wanted, NEGLIGIBLE_WORK / rowCost, 1000) * 4 ** refinements;
    const [part, whole] = [count * rowCost + drawing * poolFor(count), most * rowCost];
    return part < whole / (demands.purpose === 'rough' ? 1.3 : 2)
      ? { count, cost: part }
      : { count: most, cost: whole };
  };

  const columns = sampleAt(matrix.work / rows.count + 3 * entries);
  const fitting = Math.max(MEMORY.bytes, (MEMORY.share * matrix.bytes) / demands.share) / rowBytes;
  const mayShrink = refinements === 0 && fitting >= (purpose.leastRows / 2) * k;
  const roomRows = roomFor(!backend.whole && most === rows.count);
  const columnRows = Math.min(columns.count, mayShrink ? fitting : Infinity, roomRows);
  const entryCost = !matrix.sparse && !packed ? 2 : columnRows * rowBytes > CACHE_BYTES ? 1.3 : 0.7;
  const sweeping = sweeps * entries * rows.outputs * entryCost;

  if (size <= LARGEST_GRAM) {
    const costAt = (precise: boolean) => gramRowCost(backend, probe, precise) * gramCount(backend);
    const isLoose = rows.loss.joint !== undefined && rows.count < JOINT_ROWS * k;
    const precise =
      demands.precise || isLoose || refinements > 1 || costAt(false) * rows.count + size ** 2 < NEGLIGIBLE_WORK;
    const gram = sampleAt(costAt(precise));
    const building = gram.cost + (matrix.sparse ? 2 : 6) * size ** 2;
    if (
      precise ||
      roomRows < columns.count ||
      building + (sweeps * size * k * rows.outputs) / (matrix.sparse ? 8 : 3) < columns.cost + columnRows * sweeping
    ) {
      return {
        ...demands,
        form: 'gram',
        rows: gram.count,
        pool: poolFor(gram.count),
        precise: precise || (matrix.sparse && size < PACKED_SIZE),
        byLength,
        cost: building / pass,
        fits: true,
        negligible: building < NEGLIGIBLE_WORK / 2,
      };
    }
  }
  return {
    ...demands,
    form: 'columns',
    rows: columnRows,
    pool: poolFor(columnRows),
    precise: false,
    byLength,
    cost: columns.cost / pass,
    fits: columnRows <= fitting,
    negligible: columns.cost < NEGLIGIBLE_WORK / 2,
  };
}
