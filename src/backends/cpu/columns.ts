import type { Scope } from './arena.js';
import type { CpuBackend } from './backend.js';
import { type CurvatureSample, Hessian } from './hessian.js';
import { address } from './kernels.js';
import { laneCount, splitPass } from './pass.js';
import { slotsOf } from './selection.js';

/** The square root of each row's weight in the Hessian. Coupled outputs keep their curvature apart. */
function rowRoots(
  { rows: { outputs, loss } }: CpuBackend,
  scope: Scope,
  { weights, curvatures }: CurvatureSample,
): Float64Array {
  const roots = scope.raw(Float64Array, weights.length);
  for (let t = 0; t < roots.length; t++) {
    let curvature = loss.target === 'multiclass' ? 1 : 0;
    for (let c = 0; c < outputs; c++) curvature = Math.max(curvature, curvatures[t * outputs + c]);
    roots[t] = Math.sqrt(weights[t] * curvature);
  }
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

function probabilitiesByOutput(scope: Scope, { list, curvatures }: CurvatureSample, outputs: number): Float64Array {
  const probabilities = scope.raw(Float64Array, curvatures.length);
  for (let c = 0; c < outputs; c++) {
    for (let t = 0; t < list.length; t++) probabilities[c * list.length + t] = curvatures[t * outputs + c];
  }
  return probabilities;
}

/** The centres of a Hessian held by columns. To centre a sparse column fills it, so only those half full already are. */
export function columnCentres(host: CpuBackend, features: Int32Array): Float64Array {
  const { centre, spread } = host.columnsOf(features);
  return host.matrix.sparse ? centre.map((mean, k) => (mean ** 2 > spread[k] ? mean : 0)) : centre;
}

/** The Hessian as float32 columns of the sampled rows: for working sets too large for a Gram matrix. */
export async function columnHessian(
  host: CpuBackend,
  scope: Scope,
  features: Int32Array,
  sample: CurvatureSample,
): Promise<Hessian> {
  const { machine, matrix, rows } = host;
  const { list } = sample;
  const count = features.length;
  const columns = count + (rows.intercept ? 1 : 0);
  const centre = columnCentres(host, features);
  const units = scope.raw(Float64Array, count + 1);
  for (let k = 0; k <= count; k++) units[k] = k < count ? Math.sqrt(host.columns.spread[features[k]]) : 1;
  const starts = scope.zeros(Int32Array, columns + 1);

  const entries = await machine.scoped(async (temporary) => {
    const slots = address(slotsOf(temporary, features, host.cols));
    const pass = { matrix, list, effort: 2 };
    const lanes = laneCount(pass, count);
    // Each lane counts its entries by column, and the counts then become its cursors.
    const cursors = Array.from({ length: lanes }, () => temporary.zeros(Int32Array, count + 2).subarray(1));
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
    const isFilled = (k: number) => k === count || centre[k] !== 0;
    for (let k = 0; k < columns; k++) {
      let next = starts[k];
      for (const cursor of cursors) {
        const stored = cursor[k];
        cursor[k] = next;
        next += stored;
      }
      starts[k + 1] = isFilled(k) ? starts[k] + list.length : next;
    }
    const transposed = scope.raw(Float32Array, 2 * starts[columns]);
    const roots = rowRoots(host, temporary, sample);
    const [shifts, scales] = [temporary.floats(centre), temporary.floats(units.map((unit) => 1 / unit))].map(address);
    await machine.run(
      splitPass(pass, lanes, (from, to, lane) => [
        'transposeSelected',
        matrix.address,
        address(list),
        from,
        to,
        slots,
        shifts,
        scales,
        address(roots),
        address(cursors[lane]),
        address(transposed),
      ]),
    );
    for (let k = 0; k < columns; k++) {
      const stored = cursors[lanes - 1][k] - starts[k];
      if (isFilled(k) && stored < list.length)
        fillColumn(transposed, starts[k], stored, roots, k === count ? 1 : -centre[k] / units[k]);
    }
    return transposed;
  });

  const { outputs } = rows;
  const probabilities = rows.loss.target === 'multiclass' ? probabilitiesByOutput(scope, sample, outputs) : undefined;
  const layout = { length: list.length, outputs, entries, starts, units, probabilities };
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
