// Passes over dense rows with several outputs, as matrix products. assembly/panel.ts has the kernel.
import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import { centreGradient, moveIntercepts } from '../../problem/problem.js';
import type { ColumnMoments } from '../backend.js';
import type { StoredMatrix } from './matrix.js';
import { laneCount, type Pass, splitPass, sumRows } from './pass.js';

/** A panel stays in the second-level cache, beside a block of the weights. */
const PANEL = { bytes: 2 ** 18, leastRows: 16, mostRows: 128 };
/** A multiply-add in a matrix product takes about this fraction of the time of an entry in a plain pass. */
const PRODUCT_EFFORT = 1 / 4;

/** The fields of `PanelPass` that say what a pass does. All arrays but `point` lie in the arena. */
export interface PanelRequest {
  list?: Int32Array;
  point?: Float64Array;
  values?: Float64Array;
  terms?: number;
  targets?: Float64Array;
  curvatures?: Float64Array;
  coupled?: boolean;
  /** If given, the pass sums its factors with these weights. */
  weights?: Float64Array;
  /** If given, the products are float32, on columns that these bring to about unit size. */
  float32?: ColumnMoments;
}

export function takesPanels(matrix: StoredMatrix, outputs: number): boolean {
  return outputs > 1 && !matrix.sparse;
}

/** In the matrix's own type, so that the kernel and the host mean the same numbers. */
function columnMaps(scope: Scope, { view }: StoredMatrix, { centre, spread }: ColumnMoments) {
  const type = view.values instanceof Float32Array ? Float32Array : Float64Array;
  const [shifts, scales] = [0, 1].map(() => scope.raw<Float32Array | Float64Array>(type, view.cols));
  const largest = type === Float32Array ? 1e37 : Infinity;
  shifts.set(centre);
  for (let j = 0; j < scales.length; j++) scales[j] = Math.min(1 / Math.sqrt(spread[j]), largest);
  return { shifts, scales };
}

function scaleFeatures(vector: Float64Array, outputs: number, factor: (feature: number) => number): Float64Array {
  for (let j = 0; j < vector.length / outputs - 1; j++) {
    const by = factor(j);
    for (let c = 0; c < outputs; c++) vector[j * outputs + c] *= by;
  }
  return vector;
}

function largestSize(vector: Float64Array): number {
  let largest = 0;
  for (let v = 0; v < vector.length; v++) if (Math.abs(vector[v]) > largest) largest = Math.abs(vector[v]);
  return largest;
}

function toRows(
  point: Float64Array,
  outputs: number,
  factor: number,
  rows: Float32Array | Float64Array,
  length: number,
) {
  for (let j = 0; j < point.length / outputs; j++)
    for (let c = 0; c < outputs; c++) rows[c * length + j] = factor * point[j * outputs + c];
}

function fromRows(rows: Float64Array, length: number, outputs: number, factor: number, out: Float64Array) {
  for (let j = 0; j < out.length / outputs; j++)
    for (let c = 0; c < outputs; c++) out[j * outputs + c] = factor * rows[c * length + j];
}

/** Runs a pass. If it has weights, it gives their sum, laid out as a gradient, and the loss. */
export function panelPass(
  machine: Machine,
  matrix: StoredMatrix,
  outputs: number,
  request: PanelRequest,
): Promise<{ sum: Float64Array; loss: number }> {
  const { cols } = matrix.view;
  const { list, values, terms = 0, targets, curvatures, weights, float32 } = request;
  return machine.scoped(async (scope) => {
    const bytes = float32 ? 4 : 8;
    const width = Math.ceil((cols + 1) / 8) * 8;
    // An odd number of cache lines, so that a column does not fall on few cache sets.
    const stride = (Math.ceil((width * bytes) / 64) | 1) * 64;
    const height = Math.min(Math.max(4 * Math.floor(PANEL.bytes / stride / 4), PANEL.leastRows), PANEL.mostRows);
    const maps = float32 && columnMaps(scope, matrix, float32);
    const shifts = maps && Float64Array.from(maps.shifts);

    let { point } = request;
    if (point && maps && shifts)
      point = scaleFeatures(moveIntercepts(point.slice(), shifts, outputs, 1), outputs, (j) => 1 / maps.scales[j]);
    const unit = (point && maps && !terms && largestSize(point)) || 1;
    const packed =
      point && scope.zeros<Float32Array | Float64Array>(maps ? Float32Array : Float64Array, (outputs * stride) / bytes);
    if (point && packed) toRows(point, outputs, -1 / unit, packed, stride / bytes);

    const plan = address(
      scope.ints([
        matrix.address,
        address(list),
        outputs,
        height,
        width,
        stride,
        ...[maps?.shifts, maps?.scales, packed, values].map(address),
        terms,
        address(targets),
        address(curvatures),
        Number(request.coupled ?? false),
        address(weights),
      ]),
    );
    const pass: Pass = { matrix, list, effort: 1 + PRODUCT_EFFORT * outputs, leastRows: height };
    const length = 2 * Math.ceil(outputs / 2) * width;
    const lanes = laneCount(pass, weights ? length + 1 : 0);
    const roomBytes = machine.kernels.panelPassBytes(plan);
    const rooms = Array.from({ length: lanes }, () => address(scope.raw(Int32Array, roomBytes / 4)));
    const sum = new Float64Array(weights ? (cols + 1) * outputs : 0);
    if (!weights) {
      await machine.run(splitPass(pass, lanes, (from, to, lane) => ['panelPass', plan, from, to, rooms[lane], 0]));
      return { sum, loss: 0 };
    }
    const rows = await sumRows(machine, scope, pass, length + 1, (from, to, out, lane) => [
      'panelPass',
      plan,
      from,
      to,
      rooms[lane],
      out,
    ]);
    fromRows(rows, width, outputs, unit, sum);
    if (maps && shifts)
      centreGradient(
        scaleFeatures(sum, outputs, (j) => 1 / maps.scales[j]),
        shifts.map((shift) => -shift),
        outputs,
      );
    return { sum, loss: rows[length] };
  });
}
