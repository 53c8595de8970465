// The last part of the table in ../routes.ts: the kinds of step that `auto` takes in a single fit.
import { valueAt } from '../../problem/regularizer.js';
import { areFew } from '../free-weights.js';
import { type Method, takers } from '../method.js';
import type { Instance, Run } from '../run.js';
import { DualAscentStep, visitsRows } from './dual-ascent.js';
import type { Iterate, Step } from './iterate.js';
import { NewtonCg } from './newton-cg.js';
import { QuasiNewton } from './quasi-newton.js';
import { RowSpaceStep, rowSpaceCost } from './row-space.js';
import { WorkingSetSteps } from './working-set-steps.js';

/** What a kind of step is given when its turn comes. `share` is the size of its matrix relative to the whole one. */
interface Turn {
  instance: Instance;
  run: Run;
  share: number;
  until?: number;
  stepOn(reduced: Instance, start: Iterate, share: number): Step;
}

type Job = [Instance, start: Iterate];
type Steps = Method<Job, Step, Turn>;

/** A kind of step gives way to the next when it is spent or stalls. Newton-CG is spent after about `until` passes. */
export interface Stage extends Pick<Steps, 'open'> {
  readonly kind: string;
  readonly until?: number;
}

/** Up to this many features a Gram matrix is cheap, whatever the rows are like. */
export const NARROW = 500;
/** From this many weights that want to move, an elastic net's solution counts as dense. */
const DENSE_SOLUTION = 2000;
/** About the passes that Newton-CG takes on an easy problem. */
const USUAL_PASSES = 40;
/**
 * Dual ascent is quick with at most so many rows for each column in use, or at most this condition number a row; and
 * while l1 takes no more than this from a margin that l2 alone would give. With so many resident rows for each column,
 * Newton steps take fewer passes over a stream.
 */
const ASCENT = { rowsAColumn: 2, condition: 3, shrinkage: 30, residentRows: 5 };

/** With so many rows, each visit of dual ascent misses the cache, and an epoch costs about ten passes in order. */
const UNCACHED_ROWS = 2 ** 17;

/** Quasi-Newton steps take a Hessian whose trace is at most so many times the l2 penalty: few directions can outweigh that. */
const STRONG_L2 = 100;

/** Newton-CG takes an l1 term whose shrinkage is at most this. */
const FAINT_L1 = 0.5;

/**
 * The features in use; a row's mean squared length, in the metric of their l2 penalties; and about what l1 takes from a
 * margin that l2 alone would give.
 */
function surveyAnew({ backend: { rows, cols, columns }, penalty }: Instance, { snapshot }: Iterate) {
  const [{ gradient }, { centre, spread }, { ridge, separable }] = [snapshot, columns, penalty];
  const sums = { inUse: 0, reach: 0, l1: 0 };
  for (let j = 0, v = 0; j < cols; j++, v += rows.outputs) {
    if (gradient[v] === 0) continue;
    const l2 = valueAt(ridge, v);
    const reach = l2 && (spread[j] + centre[j] * centre[j]) / l2;
    const l1 = separable?.l1 ? valueAt(separable.l1, v) : 0;
    sums.inUse++;
    sums.reach += reach;
    sums.l1 += l2 && (reach * l1 * l1) / l2;
  }
  return { ...sums, shrinkage: Math.sqrt(sums.l1) };
}

const surveys = new WeakMap<Iterate, ReturnType<typeof surveyAnew>>();

/** Several rows of the table ask for it. */
function survey(instance: Instance, start: Iterate) {
  const found = surveys.get(start) ?? surveyAnew(instance, start);
  surveys.set(start, found);
  return found;
}

/** Why a penalty's solution is not one with most of the weights in use, as l2 gives. */
function lacksDenseSolution({ backend, penalty }: Instance, start: Iterate): string | undefined {
  if (!penalty.separable) return 'the penalty ties the weights together';
  if (penalty.l2 === 0) return 'there is no l2 penalty';
  if (penalty.separable.l1 === 0) return undefined;
  const { moving, violating } = start.ranking;
  return (moving + violating) * backend.rows.outputs < DENSE_SOLUTION ? 'l1 leaves few weights' : undefined;
}

function dualAscentLacks([instance, start]: Job): string | undefined {
  const { matrix, rows, cols, resident } = instance.backend;
  if (!matrix.sparse || cols <= NARROW) return 'the matrix is dense or narrow';
  if (!visitsRows(instance.backend)) return 'the backend cannot visit single rows';
  if (!rows.loss.hasDualStep) return 'the loss has no dual step';
  const lack = lacksDenseSolution(instance, start);
  if (lack) return lack;
  if (!areFew(instance.backend, instance.penalty.freeFeatures(rows.outputs))) return 'many weights have no l2 penalty';
  const { inUse, reach, shrinkage } = survey(instance, start);
  if (resident && resident.list.length >= ASCENT.residentRows * inUse) return 'Newton steps take fewer passes';
  const isTall = rows.count >= Math.max(UNCACHED_ROWS, ASCENT.residentRows * inUse);
  if (isTall && rows.outputs === 1 && shrinkage === 0) return 'so many rows are slow to visit in a random order';
  if (shrinkage > ASCENT.shrinkage) return 'l1 outweighs l2';
  const isQuick = rows.count <= ASCENT.rowsAColumn * inUse || rows.smoothness * reach <= ASCENT.condition * rows.count;
  return isQuick ? undefined : 'the rows are many, and l2 is weak';
}

function quasiNewtonLacks([instance, start]: Job): string | undefined {
  const { backend, penalty } = instance;
  const { matrix, rows, cols, resident, host } = backend;
  if (!matrix.sparse || cols <= NARROW || resident || host)
    return 'the matrix is dense, narrow, streamed or on a device';
  if (rows.outputs > 1) return 'dual ascent takes several outputs on all threads';
  if (!penalty.isStronglyConvex || penalty.separable?.l1 !== 0) return 'the penalty is not l2 alone';
  return rows.smoothness * survey(instance, start).reach <= STRONG_L2 ? undefined : 'l2 is not that strong';
}

function newtonCgLacks([instance, start]: Job): string | undefined {
  const { backend, penalty } = instance;
  const lack = lacksDenseSolution(instance, start);
  if (lack) return lack;
  if (penalty.separable?.l1 !== 0 && survey(instance, start).shrinkage > FAINT_L1)
    return 'l1 holds many weights at zero';
  const hasCorners =
    backend.rows.loss.piecewise && penalty.separable?.l1 === 0 && start.ranking.moving === backend.cols;
  const isPlain = backend.cols <= NARROW && backend.rows.outputs === 1 && !hasCorners;
  return isPlain && rowSpaceCost(backend) === Infinity ? 'a Gram matrix is cheap' : undefined;
}

function rowSpaceLacks([{ backend, penalty }, start]: Job): string | undefined {
  if (penalty.separable?.l1 !== 0 || penalty.l2 === 0 || penalty.l2Factors || penalty.linear)
    return 'the weights are no combination of the rows';
  if (rowSpaceCost(backend) === Infinity) return 'the matrix is not dense and wide';
  return start.ranking.moving < backend.cols ? 'some weights are on their bounds' : undefined;
}

export const WORKING_SET: Stage = {
  kind: 'working-set',
  open: ({ instance, run, share }) => new WorkingSetSteps(instance, run, share),
};

export const STEPS: Steps[] = [
  {
    name: 'quasi-newton',
    lacks: quasiNewtonLacks,
    open: ({ instance, run, share }) => new QuasiNewton(instance, run, share),
  },
  { name: 'dual-ascent', lacks: dualAscentLacks, open: ({ instance, run }) => new DualAscentStep(instance, run) },
  {
    name: 'row-space',
    lacks: rowSpaceLacks,
    cost: ([{ backend }]) => rowSpaceCost(backend),
    open: ({ instance, run, stepOn }) => new RowSpaceStep(instance, run, stepOn),
  },
  {
    name: 'newton-cg',
    lacks: newtonCgLacks,
    open: ({ instance, run, share, until }) => new NewtonCg(instance, run, share, until),
  },
  { name: WORKING_SET.kind, lacks: () => undefined, open: WORKING_SET.open },
];

/** A method that costs more than an easy problem would lets the next one try first, for as many passes. A fold's fit is easy. */
export function chooseSteps(...job: Job): Stage[] {
  const methods = takers(STEPS, job);
  const stage = ({ name, open }: Steps, until?: number) => ({ kind: name, open, until });
  return methods.flatMap((method, k) => {
    const cost = method.cost?.(job) ?? 0;
    // On few features a Gram matrix is cheap, so Newton-CG is not waited for.
    const until = method.name === 'newton-cg' && job[0].backend.cols <= NARROW ? 10 * USUAL_PASSES : undefined;
    return cost > (job[0].rough ? 0 : USUAL_PASSES)
      ? [stage(methods[k + 1], cost), stage(method)]
      : [stage(method, until)];
  });
}
