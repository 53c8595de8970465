// A Newton step on a working set. The Hessian comes from a sample of rows and the gradient from the snapshot, so this is
// a variance-reduced minibatch model that is minimized outright instead of step by step.

import type { Backend, Snapshot } from '../../backends/backend.js';
import { gramOutputs } from '../../backends/hessian-costs.js';
import type { Hessian } from '../../linalg/hessian.js';
import { addScaled, dot, gather, scatter } from '../../linalg/vector.js';
import type { Penalty } from '../../problem/penalty.js';
import { centreGradient, moveIntercepts, weightsOf, withIntercept } from '../../problem/problem.js';
import { valueAt } from '../../problem/regularizer.js';
import { solveByAcceleration } from '../quadratic/accelerated.js';
import { solveByCoordinates } from '../quadratic/coordinates.js';
import type { QuadraticProgram } from '../quadratic/program.js';
import type { Instance, Run } from '../run.js';
import { LARGEST_GRAM } from './hessian-plan.js';
import type { Model } from './quadratic-model.js';

export interface StepRequest {
  readonly model: Model;
  readonly hessian: Hessian;
  /** Added to the Hessian, relative to its diagonal. */
  readonly damping: number;
  /** See `Effort`. */
  readonly accuracy: number;
  readonly mostSweeps?: number;
  /** The size of the instance's matrix relative to the whole one. */
  readonly share: number;
  /** Added to the gradient, in the model's variables. */
  readonly correction?: Float64Array;
  /** Set if the step must suit the sampled rows themselves, rather than all that they stand for. */
  readonly isForProof?: boolean;
}

export interface NewtonStep {
  readonly point: Float64Array;
  /** By how much the model falls. Near the optimum this is the error itself. */
  readonly decrement: number;
  /** Whether the model was minimized as accurately as asked. */
  readonly solved: boolean;
  readonly sweeps: number;
  /** Σ damping · step²: how much of the step only the damping held back. */
  readonly damped: number;
  /** The step in the model's variables, and the Hessian times that. */
  readonly change: Float64Array;
  readonly bend: Float64Array;
}

/** In entries: the least that a program may take, so that small ill-conditioned ones are solved outright. */
const LEAST_WORK = 2 ** 26;
const SWEEPS = { least: 200, most: 20_000 };

/** A whole gradient in a model's variables. */
export function localGradient(
  { cols, rows }: Backend,
  { features, centre, hessian }: Model,
  gradient: Float64Array,
): Float64Array {
  return centreGradient(gather(gradient, withIntercept(features, cols), rows.outputs), centre, rows.outputs).subarray(
    0,
    hessian.size,
  );
}

function poseProgram(
  { backend, penalty: whole }: Instance,
  snapshot: Snapshot,
  { model, hessian, damping, correction, isForProof }: StepRequest,
): QuadraticProgram & { penalty: Penalty } {
  const { outputs } = backend.rows;
  const { features } = model;
  const weights = features.length * outputs;
  const penalty = whole.restrict(features, outputs, weightsOf(snapshot.point, outputs));
  const origin = gather(snapshot.point, features, outputs, new Float64Array(hessian.size));
  const gradient = penalty.addSmoothGradient(
    origin.subarray(0, weights),
    localGradient(backend, model, snapshot.gradient),
  );
  if (correction) for (let v = 0; v < gradient.length; v++) gradient[v] += correction[v];
  // A column with next to no curvature is damped by what it would typically have, and more if a blind sample may have missed it.
  const missed = model.plan.pool < backend.rows.count ? 0.1 : 0;
  const typical = Math.max(model.meanCurvature, 1e-12 * backend.rows.smoothness);
  const shrinkage = isForProof || model.plan.pool >= backend.rows.count ? undefined : backend.resident?.shrinkage;
  const ridge = new Float64Array(hessian.size);
  for (let v = 0; v < ridge.length; v++) {
    const expected = typical * (v < weights ? backend.columns.spread[features[Math.floor(v / outputs)]] : 1);
    ridge[v] = Math.max(
      damping * Math.max(hessian.diagonal[v], expected),
      missed * expected - 10 * hessian.diagonal[v],
    );
    // The less the resident rows say about a feature, the more of its typical curvature it is given on top.
    if (v < weights && shrinkage) ridge[v] += shrinkage[features[Math.floor(v / outputs)]] * expected;
    if (v < weights) ridge[v] += valueAt(penalty.ridge, v);
  }
  const diagonal = addScaled(ridge.slice(), hessian.diagonal, 1);
  return { hessian, origin, gradient, ridge, diagonal, penalty, regularizer: penalty.regularizer, weights };
}

export async function newtonStep(
  instance: Instance,
  run: Run,
  snapshot: Snapshot,
  request: StepRequest,
): Promise<NewtonStep> {
  const { backend } = instance;
  const { outputs } = backend.rows;
  const { model, hessian, accuracy, share } = request;
  const program = poseProgram(instance, snapshot, request);
  const { origin, gradient, ridge, penalty, regularizer, weights } = program;

  // Sweeps over columns read the data, so they count as passes. Those over a Gram matrix do not.
  const before = hessian.work;
  const passWork = hessian.byColumns ? (backend.matrix.work * outputs) / share : Infinity;
  const sweepWork = hessian.size * hessian.entriesPerVariable;
  // Columns that need many sweeps make way for a Gram matrix, where one is to be had.
  const most =
    hessian.byColumns && (hessian.size / outputs) * gramOutputs(backend) <= LARGEST_GRAM ? SWEEPS.least : SWEEPS.most;
  const wanted = Math.max(Math.min(LEAST_WORK, most * sweepWork), SWEEPS.least * sweepWork);
  const effort = {
    accuracy,
    workLimit:
      before +
      Math.min(
        wanted,
        (request.mostSweeps ?? Infinity) * sweepWork,
        Math.max(run.settings.maxPasses - run.passes, 1) * passWork,
      ),
  };
  const { coordinates } = regularizer;
  const { x, bend, solved } = await (coordinates
    ? solveByCoordinates(program, coordinates, effort, run.random)
    : solveByAcceleration(program, effort));
  const change = new Float64Array(x.length);
  for (let v = 0; v < x.length; v++) change[v] = x[v] - origin[v];
  run.passes += (hessian.work - before) / passWork;
  let decrement =
    regularizer.value(origin.subarray(0, weights)) - regularizer.value(x.subarray(0, weights)) - dot(gradient, change);
  for (let v = 0; v < x.length; v++) decrement -= (change[v] * (bend[v] + ridge[v] * change[v])) / 2;

  const damped = change.reduce(
    (sum, move, v) => sum + (ridge[v] - (v < weights ? valueAt(penalty.ridge, v) : 0)) * move * move,
    0,
  );

  const local = new Float64Array(weights + outputs);
  local.set(change);
  moveIntercepts(local, model.centre, outputs, -1);
  for (let c = 0; c < outputs; c++) local[weights + c] += snapshot.point[backend.cols * outputs + c];
  local.set(x.subarray(0, weights));
  const point = scatter(local, withIntercept(model.features, backend.cols), outputs, snapshot.point.slice());
  return { point, decrement, damped, solved, sweeps: (hessian.work - before) / sweepWork, change, bend };
}
