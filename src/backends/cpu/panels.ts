// Passes over dense rows with several outputs, as matrix products. assembly/panel.ts has the kernel.
import type { Scope } from '../../compute/arena.js';
import { address, type Call } from '../../compute/kernels.js';
import type { Machine } from '../../compute/machine.js';
import type { ColumnMoments } from '../backend.js';
import type { StoredMatrix } from './matrix.js';
import { laneCount, type Pass, splitPass, sumRows } from './pass.js';

/** A panel stays in the second-level cache, beside a block of the weights. */
const PANEL = { bytes: 2 ** 18, leastRows: 16, mostRows: 256 };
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
  /** With `float32` and `curvatures`: they are int16, and the loss is the curvature along the point's rounding error. */
  isRounded?: boolean;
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

/** The values in a row of a panel, the bytes between its rows, and its rows. */
function panelShape(cols: number, outputs: number, { float32, isRounded }: PanelRequest) {
  const width = Math.ceil((cols + 1) / 8) * 8;
  // An odd number of cache lines, so that a column does not fall on few cache sets.
  const stride = (Math.ceil((width * (isRounded ? 2 : float32 ? 4 : 8)) / 64) | 1) * 64;
  // A rounded panel is held by rows and by strips, beside all its margins.
  const rows = isRounded ? PANEL.bytes / (stride + 2 * outputs) : Math.min(PANEL.bytes / stride, PANEL.mostRows / 2);
  return { width, stride, height: Math.min(Math.max(4 * Math.floor(rows / 4), PANEL.leastRows), PANEL.mostRows) };
}

/** Runs a pass. If it has weights, it gives their sum, laid out as a gradient, and the loss. */
export function panelPass(
  machine: Machine,
  matrix: StoredMatrix,
  outputs: number,
  request: PanelRequest,
): Promise<{ sum: Float64Array; loss: number }> {
  const { cols } = matrix.view;
  const { kernels } = machine;
  const { list, point, values, terms = 0, targets, curvatures, weights, float32, isRounded } = request;
  return machine.scoped(async (scope) => {
    const { width, stride, height } = panelShape(cols, outputs, request);
    const maps = float32 && columnMaps(scope, matrix, float32);
    const packed = point && scope.zeros(Int32Array, Math.ceil(outputs / 4) * stride);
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
        isRounded ? address(scope.zeros(Float64Array, outputs + 1)) : 0,
      ]),
    );
    const gradient = scope.raw(Float64Array, (cols + 1) * outputs);
    const unit = point ? kernels.packWeights(plan, address(scope.hold(point)), address(gradient)) : 1;

    const pass: Pass = { matrix, list, effort: 1 + PRODUCT_EFFORT * outputs, leastRows: height };
    const length = 2 * Math.ceil(outputs / 2) * width;
    const lanes = laneCount(pass, weights ? length + 1 : 0);
    const kernel = isRounded ? 'roundedPass' : 'panelPass';
    const roomBytes = kernels[`${kernel}Bytes`](plan);
    const rooms = Array.from({ length: lanes }, () => address(scope.raw(Int32Array, roomBytes / 4)));
    if (!weights) {
      await machine.run(splitPass(pass, lanes, (from, to, lane) => [kernel, plan, from, to, rooms[lane], 0]));
      return { sum: new Float64Array(0), loss: 0 };
    }
    const call = (from: number, to: number, out: number, lane: number): Call => [
      kernel,
      plan,
      from,
      to,
      rooms[lane],
      out,
    ];
    const rows = await sumRows(machine, scope, pass, length + 1, call);
    kernels.unpackSum(plan, address(rows), unit, address(gradient));
    return { sum: gradient.slice(), loss: rows[length] * unit ** 2 };
  });
}
