// The quadratic model behind a Newton step: which rows it is built from, in what form, and what that costs.
import type { Snapshot } from '../../backends/backend.js';
import { Scope } from '../../backends/cpu/arena.js';
import type { CpuBackend } from '../../backends/cpu/backend.js';
import { columnCentres, columnHessian } from '../../backends/cpu/columns.js';
import { gramCount, gramHessian, gramRowCost } from '../../backends/cpu/gram.js';
import type { CurvatureSample, Hessian } from '../../backends/cpu/hessian.js';
import { probeRows } from '../../backends/cpu/selection.js';
import type { Random } from '../../data/random.js';
import { evenSample, rowCurvatures, thinSample } from './curvature.js';

/** The most variables of a Gram matrix: 32 MB. */
const LARGEST_GRAM = 2048;
/** A sample of m rows leaves about k/m of the error in k features after a step. */
const LEAST_ROWS_A_FEATURE = 10;
const MOST_ROWS_A_FEATURE = 200;
/** In entries: a model this cheap is built from all rows, in float64. */
const TRIFLE = 2 ** 19;
/** The sweeps that a program typically takes, to weigh building against solving. */
const TYPICAL_SWEEPS = 12;

export interface Blueprint {
  readonly form: 'gram' | 'columns';
  readonly rows: number;
  readonly precise: boolean;
  /** Whether rows are drawn by their lengths as well as by their curvature, which takes a pass. */
  readonly byLength: boolean;
  /** Of building it, in passes over the host's matrix. */
  readonly cost: number;
  readonly bytes: number;
}

/** `care` counts the times that a model has let the solver down. Each makes the next one larger and more exact. */
export function planModel(host: CpuBackend, features: Int32Array, care: number, precise: boolean): Blueprint {
  const { matrix, rows, machine } = host;
  const k = features.length + 1;
  const size = k * rows.outputs;
  const pass = matrix.work * rows.outputs;
  const rowsFor = (rowCost: number) => {
    const wanted = Math.min(Math.max(pass / rowCost / 2, LEAST_ROWS_A_FEATURE * k), MOST_ROWS_A_FEATURE * k);
    const enough = Math.max(wanted, TRIFLE / rowCost, 1000) * 4 ** care;
    return enough > rows.count / 2 ? rows.count : enough;
  };
  const byLength = matrix.sparse || care > 0;

  const entries = probeRows(host, features).entries + 1;
  const columnsRowCost = matrix.work / rows.count + 2 * entries;
  const rowBytes = 8 * entries + 24 * rows.outputs + 40;
  const sweepCost = entries * rows.outputs * (matrix.sparse ? 1 : 2);
  const columnsRows = Math.min(
    rowsFor(Math.min(columnsRowCost, pass / rows.count)),
    (0.8 * machine.arena.room) / rowBytes,
  );
  const columnsTotal = columnsRows * (columnsRowCost + TYPICAL_SWEEPS * sweepCost);

  if (size <= LARGEST_GRAM) {
    const costAt = (exact: boolean) => gramRowCost(host, features, exact) * gramCount(host);
    const fast = costAt(false);
    const exact = precise || care > 1 || fast * rows.count < TRIFLE;
    const rowCost = exact && !matrix.sparse ? costAt(true) : fast;
    const gramRows = rowsFor(rowCost);
    const building = gramRows * rowCost + 2 * size ** 2;
    if (exact || building + (TYPICAL_SWEEPS * size ** 2) / 6 < columnsTotal) {
      return { form: 'gram', rows: gramRows, precise: exact, byLength, cost: building / pass, bytes: 8 * size ** 2 };
    }
  }
  return {
    form: 'columns',
    rows: columnsRows,
    precise: false,
    byLength,
    cost: (columnsRows * columnsRowCost) / pass,
    bytes: columnsRows * rowBytes,
  };
}

export interface Model {
  readonly blueprint: Blueprint;
  readonly features: Int32Array;
  readonly hessian: Hessian;
  readonly sample: CurvatureSample;
  /** The point about which the Hessian's columns are centred. */
  readonly centre: Float64Array;
  /** The loss's second derivative, averaged over the rows. */
  readonly meanCurvature: number;
  readonly scope: Scope;
}

async function drawSample(
  host: CpuBackend,
  scope: Scope,
  snapshot: Snapshot,
  features: Int32Array,
  { rows, byLength }: Blueprint,
  random: Random,
): Promise<CurvatureSample> {
  const pooled =
    byLength && (snapshot.derivatives || host.matrix.sparse)
      ? Infinity
      : rows * (host.rows.loss.quadratic && !byLength ? 1 : 4);
  const pool = await evenSample(host, scope, snapshot, pooled, random);
  if (pool.list.length <= Math.ceil(rows)) return pool;
  return host.machine.scoped(async (temporary) => {
    const scores = rowCurvatures(host, pool, temporary.raw(Float64Array, pool.list.length));
    if (byLength) {
      const lengths = temporary.raw(Float64Array, scores.length);
      const { centre, spread } = host.columnsOf(features);
      await host.rowLengths(pool.list, { features, centre, metric: spread }, lengths);
      for (let t = 0; t < scores.length; t++) scores[t] *= lengths[t] + 1;
    }
    return thinSample(pool, scores, rows, random);
  });
}

export async function buildModel(
  host: CpuBackend,
  snapshot: Snapshot,
  features: Int32Array,
  blueprint: Blueprint,
  random: Random,
): Promise<Model> {
  const scope = new Scope(host.machine.arena);
  const sample = await drawSample(host, scope, snapshot, features, blueprint, random);
  const { weights, curvatures } = sample;
  const { outputs } = host.rows;
  let meanCurvature = 0;
  for (let c = 0; c < outputs; c++)
    for (let t = 0; t < weights.length; t++) meanCurvature += (weights[t] * curvatures[t * outputs + c]) / outputs;
  const isGram = blueprint.form === 'gram';
  const hessian = await (isGram
    ? gramHessian(host, scope, features, sample, blueprint.precise)
    : columnHessian(host, scope, features, sample));
  const centre = isGram ? host.columnsOf(features).centre : columnCentres(host, features);
  return { blueprint, features, hessian, sample, centre, meanCurvature, scope };
}

/** Holds a host's last model, so that later steps and later fits on the same matrix can use it again. */
export class ModelCache {
  model?: Model;
  /** How far the margins have moved, in root mean square, since the model was built. */
  drift = 0;

  clear(): void {
    this.model?.scope.close();
    this.model = undefined;
    this.drift = 0;
  }
}
