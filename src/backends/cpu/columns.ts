import type { Scope } from '../../compute/arena.js';
import { address } from '../../compute/kernels.js';
import { type CurvatureSample, Hessian } from '../../linalg/hessian.js';
import { columnsOf } from '../backend.js';
import { curvesByOutput, packsColumns } from '../hessian-costs.js';
import type { CpuBackend } from './backend.js';
import { slotsOf } from './matrix.js';
import { laneCount, mapRows, splitPass } from './pass.js';

/** The square root of each row's weight in the Hessian. */
function rowRoots(host: CpuBackend, scope: Scope, { weights, curvatures }: CurvatureSample): Float64Array {
  const roots = scope.raw(Float64Array, weights.length);
  const apart = curvesByOutput(host);
  for (let t = 0; t < roots.length; t++)
    roots[t] = Math.sqrt(weights[t] * (apart ? 1 : curvatures[t * host.rows.outputs]));
  return roots;
}

/** Spreads a column's entries, which fill its first `stored` places, to one for each row. A new one is root · value. */
function fillColumn(entries: Float32Array, start: number, stored: number, roots: Float64Array, value: number): void {
  const positions = new Int32Array(entries.buffer, entries.byteOffset, entries.length);
  for (let t = roots.length - 1, source = start + stored - 1; t >= 0; t--) {
    const present = source >= start && positions[2 * source] === t;
    entries[2 * (start + t) + 1] = present ? entries[2 * source-- + 1] : roots[t] * value;
    positions[2 * (start + t)] = t;
  }
}

function curvaturesByOutput(scope: Scope, { list, curvatures }: CurvatureSample, outputs: number): Float64Array {
  const byOutput = scope.raw(Float64Array, curvatures.length);
  for (let c = 0; c < outputs; c++) {
    for (let t = 0; t < list.length; t++) byOutput[c * list.length + t] = curvatures[t * outputs + c];
  }
  return byOutput;
}

/** The centres of a Hessian held by columns. To centre a sparse column fills it, so only those half full already are. */
export function columnCentres(host: CpuBackend, features: Int32Array): Float64Array {
  const { centre, spread } = columnsOf(host, features);
  return host.matrix.sparse ? centre.map((mean, k) => (mean ** 2 > spread[k] ? mean : 0)) : centre;
}

/** The chosen columns of the listed rows, and what is done to each entry. All but `centre` lie in the arena. */
interface Selection {
  features: Int32Array;
  list: Int32Array;
  centre: Float64Array;
  shifts: Float64Array;
  scales: Float64Array;
  roots: Float64Array;
  /** To be filled in: where each column begins, the intercept's last. */
  starts: Int32Array;
}

async function packedColumns(
  { machine, matrix }: CpuBackend,
  scope: Scope,
  selection: Selection,
): Promise<Float32Array> {
  const { features, list, shifts, scales, roots, starts } = selection;
  for (let k = 0; k < starts.length; k++) starts[k] = k * list.length;
  const entries = scope.raw(Float32Array, (features.length + 1) * list.length);
  entries.set(roots, features.length * list.length);
  await mapRows(machine, { matrix, list, effort: 2 }, (from, to) => [
    'packSelected',
    matrix.address,
    address(list),
    from,
    to,
    address(features),
    features.length,
    address(shifts),
    address(scales),
    address(roots),
    list.length,
    address(entries),
  ]);
  return entries;
}

/** Turns each lane's counts by column into its cursors. A column that `isFull` gets room for every row. */
function layOut(starts: Int32Array, cursors: Int32Array[], rows: number, isFull: (slot: number) => boolean): void {
  for (let k = 0; k + 1 < starts.length; k++) {
    let next = starts[k];
    for (const cursor of cursors) {
      const stored = cursor[k];
      cursor[k] = next;
      next += stored;
    }
    starts[k + 1] = isFull(k) ? starts[k] + rows : next;
  }
}

async function indexedColumns(
  { machine, matrix, cols }: CpuBackend,
  scope: Scope,
  selection: Selection,
  temporary: Scope,
): Promise<Float32Array> {
  const { features, list, centre, shifts, scales, roots, starts } = selection;
  const count = features.length;
  const slots = address(slotsOf(temporary, features, cols));
  const pass = { matrix, list, effort: 2 };
  const lanes = laneCount(pass, count);
  const tallies = Array.from({ length: lanes }, () => temporary.zeros(Int32Array, count + 2));
  const cursors = tallies.map((counts) => counts.subarray(1));
  await machine.run(
    splitPass(pass, lanes, (from, to, lane) => [
      'countByColumn',
      matrix.address,
      address(list),
      from,
      to,
      slots,
      address(cursors[lane]),
    ]),
  );
  const isFull = (k: number) => k === count || centre[k] !== 0;
  layOut(starts, cursors, list.length, isFull);
  // Each lane has a cache line of its own to waste, after the columns.
  const waste = (lane: number) => starts[starts.length - 1] + 8 * lane;
  for (const [lane, counts] of tallies.entries()) counts[0] = waste(lane);
  const entries = scope.raw(Float32Array, 2 * waste(lanes));
  await machine.run(
    splitPass(pass, lanes, (from, to, lane) => [
      'transposeSelected',
      matrix.address,
      address(list),
      from,
      to,
      slots,
      address(shifts),
      address(scales),
      address(roots),
      address(cursors[lane]),
      address(entries),
    ]),
  );
  for (let k = 0; k + 1 < starts.length; k++) {
    const stored = cursors[lanes - 1][k] - starts[k];
    if (isFull(k) && stored < list.length)
      fillColumn(entries, starts[k], stored, roots, k === count ? 1 : -centre[k] * scales[k]);
  }
  return entries;
}

/** The Hessian as float32 columns of the sampled rows: for working sets too large for a Gram matrix. */
export async function columnHessian(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  sample: CurvatureSample,
): Promise<Hessian> {
  const { machine, rows } = host;
  const { outputs } = rows;
  const { list } = sample;
  const columns = features.length + (rows.intercept ? 1 : 0);
  const centre = columnCentres(host, features);
  // Columns of about unit size keep float32 in range.
  const units = scope.raw(Float64Array, features.length + 1).fill(1);
  units.set(columnsOf(host, features).spread.map(Math.sqrt));
  const starts = scope.zeros(Int32Array, columns + 1);
  const packed = packsColumns(host);
  const entries = await machine.scoped((temporary) => {
    const [shifts, scales] = [temporary.floats(centre), temporary.floats(units.map((unit) => 1 / unit))];
    const selection = {
      features: temporary.ints(features),
      list,
      centre,
      shifts,
      scales,
      roots: rowRoots(host, temporary, sample),
      starts,
    };
    return packed ? packedColumns(host, scope, selection) : indexedColumns(host, scope, selection, temporary);
  });

  const curvatures = curvesByOutput(host) ? curvaturesByOutput(scope, sample, outputs) : undefined;
  const layout = {
    length: list.length,
    outputs,
    entries,
    starts,
    units,
    curvatures,
    packed,
    coupled: rows.loss.target === 'multiclass',
  };
  const hessian = new Hessian(machine, scope, columns * outputs, layout, starts[columns] / columns + 4);
  const parts = Math.ceil((starts[columns] * outputs) / 2 ** 20);
  const edge = (part: number) => Math.round((columns * part) / parts);
  await machine.run(
    Array.from({ length: parts }, (_, part) => [
      { call: ['columnDiagonal', hessian.address, edge(part), edge(part + 1), address(hessian.diagonal)] },
    ]),
  );
  return hessian;
}
