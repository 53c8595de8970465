// Under an l2 penalty the best weights are a combination of the rows. If the centred rows have the Gram matrix LLᵀ, then
// L holds their coordinates in an orthonormal basis of that space. So wide data is solved with L in place of X.

import type { Backend } from '../../backends/backend.js';
import { wholeOf } from '../../backends/backend.js';
import { productCost } from '../../backends/hessian-costs.js';
import { Cholesky } from '../../linalg/cholesky.js';
import { Penalty } from '../../problem/penalty.js';
import { centreGradient, moveIntercepts, weightsOf } from '../../problem/problem.js';
import { separable } from '../../problem/regularizers/separable.js';
import type { Instance, Run } from '../run.js';
import { IDLE, Idleness, Iterate, type Step } from './iterate.js';
import { ModelCache } from './quadratic-model.js';

const MOST_ROWS = 4096;
/** A row whose squared distance from the earlier ones' span is below this fraction of its own counts as within it. */
const DEPENDENT = 1e-13;

/** What the change of basis costs, in passes. Infinity where it cannot pay. */
export function rowSpaceCost(backend: Backend): number {
  const { matrix, rows, cols } = backend;
  if (matrix.sparse || !backend.whole || rows.count > Math.min(cols / 2, MOST_ROWS)) return Infinity;
  return (rows.count * (matrix.work + rows.count ** 2 / 3)) / 8 / productCost(backend);
}

/** Applies `map` to each output's values, in place. */
function mapOutputs(values: Float64Array, outputs: number, map: (column: Float64Array) => Float64Array): void {
  const column = new Float64Array(values.length / outputs);
  for (let c = 0; c < outputs; c++) {
    for (let i = 0; i < column.length; i++) column[i] = values[i * outputs + c];
    const mapped = map(column);
    for (let i = 0; i < column.length; i++) values[i * outputs + c] = mapped[i];
  }
}

export class RowSpaceStep implements Step {
  readonly spent = true;

  /** `stepOn` gives the steps for the reduced problem, whose matrix is `share` of this one. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    private readonly stepOn: (reduced: Instance, start: Iterate, share: number) => Step,
  ) {}

  step(from: Iterate, goal: number): Promise<Iterate> {
    const { instance, run } = this;
    const { backend } = instance;
    const { machine, rows, columns } = backend;
    const { count, outputs } = rows;
    run.route.add('row-space');
    return machine.scoped(async (scope) => {
      const { entries, stride } = await wholeOf(backend).rowGram(scope);
      const factor = await Cholesky.of(machine, scope, count, (i, j) => entries[i * stride + j], DEPENDENT);

      const start = scope.raw(Float64Array, (count + 1) * outputs);
      const centred = moveIntercepts(from.point.slice().fill(0, -outputs), columns.centre, outputs, -1);
      await backend.margins(centred, undefined, start);
      mapOutputs(start.subarray(0, -outputs), outputs, (margins) => factor.solveLower(margins));
      for (let c = 1; c <= outputs; c++)
        start[start.length - c] = from.point[centred.length - c] - centred[centred.length - c];

      const reduced = await this.#solve(factor, start.slice(), goal / Math.abs(from.objective));
      const factors = scope.floats(reduced.subarray(0, -outputs));
      mapOutputs(factors, outputs, (weights) => factor.solveUpper(weights));
      const ones = scope.raw(Float64Array, count).fill(1);
      const point = centreGradient(await backend.accumulate(undefined, factors, ones), columns.centre, outputs);
      point.set(reduced.subarray(-outputs), point.length - outputs);
      moveIntercepts(point, columns.centre, outputs, -1);
      // The reduced problem knows of no bounds.
      point.set(instance.penalty.project(weightsOf(point, outputs)) ?? []);
      const next = new Iterate(instance, await backend.snapshot(point, { keep: from.snapshot }), true);
      run.passes += 3;
      return next.objective <= from.objective ? next : from;
    });
  }

  async #solve(factor: Cholesky, start: Float64Array, tol: number): Promise<Float64Array> {
    const { instance, run } = this;
    const { count } = instance.backend.rows;
    const backend = await instance.backend.restrict({ X: { rows: count, cols: count, values: factor.lower() } });
    const penalty = new Penalty(separable({ l1: 0, lower: -Infinity, upper: Infinity }), instance.penalty.l2);
    const reduced = { backend, penalty, models: new ModelCache() };
    try {
      let iterate = new Iterate(reduced, await backend.snapshot(start), true);
      const step = this.stepOn(reduced, iterate, count / instance.backend.cols);
      const idleness = new Idleness();
      for (let goal = tol * iterate.objective; iterate.distance > goal / 2; goal = tol * iterate.objective) {
        if (run.exhausted || idleness.note(iterate) >= IDLE.refine) break;
        iterate = await step.step(iterate, goal / 2);
      }
      return iterate.point;
    } finally {
      reduced.models.clear();
      backend.dispose();
    }
  }
}
