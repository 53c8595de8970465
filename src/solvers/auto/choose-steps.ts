// Which kinds of step `auto` takes. docs/solver.md has these rules as a table.
import { valueAt } from '../../problem/regularizer.js';
import { areFew } from '../free-weights.js';
import type { Instance } from '../run.js';
import type { Iterate } from './iterate.js';
import { rowSpaceCost } from './row-space.js';

export type StepKind = 'working-set' | 'dual-ascent' | 'newton-cg' | 'row-space';

/** A kind of step gives way to the next when it is spent or stalls, or once the run has taken `until` passes. */
export interface Stage {
  readonly kind: StepKind;
  readonly until?: number;
}

export const WORKING_SET: Stage = { kind: 'working-set' };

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

/** Newton-CG takes an l1 term whose shrinkage is at most this. */
const FAINT_L1 = 0.5;

/**
 * The features in use; a row's mean squared length, in the metric of their l2 penalties; and about what l1 takes from a
 * margin that l2 alone would give.
 */
function survey({ backend: { rows, cols, columns }, penalty }: Instance, { snapshot }: Iterate) {
  let [inUse, reach, l1] = [0, 0, 0];
  for (let j = 0, v = 0; j < cols; j++, v += rows.outputs) {
    if (snapshot.gradient[v] === 0) continue;
    const [square, l2] = [columns.spread[j] + columns.centre[j] ** 2, valueAt(penalty.ridge, v)];
    inUse++;
    reach += l2 && square / l2;
    l1 += l2 && square * (valueAt(penalty.separable?.l1 ?? 0, v) / l2) ** 2;
  }
  return { inUse, reach, shrinkage: Math.sqrt(l1) };
}

/** Why a penalty's solution is not one with most of the weights in use, as l2 gives. */
function lacksDenseSolution({ backend, penalty }: Instance, start: Iterate): string | undefined {
  if (!penalty.separable) return 'the penalty ties the weights together';
  if (penalty.l2 === 0) return 'there is no l2 penalty';
  if (penalty.separable.l1 === 0) return undefined;
  const { moving, violating } = start.ranking;
  return (moving + violating) * backend.rows.outputs < DENSE_SOLUTION ? 'l1 leaves few weights' : undefined;
}

export function dualAscentLacks(instance: Instance, start: Iterate): string | undefined {
  const { matrix, rows, cols, host, dualAscent, resident } = instance.backend;
  if (!matrix.sparse || cols <= NARROW) return 'the matrix is dense or narrow';
  if (host || !dualAscent) return 'the backend cannot visit single rows';
  if (!rows.loss.hasDualStep) return 'the loss has no dual step';
  const lack = lacksDenseSolution(instance, start);
  if (lack) return lack;
  if (!areFew(instance.backend, instance.penalty.freeFeatures(rows.outputs))) return 'many weights have no l2 penalty';
  const { inUse, reach, shrinkage } = survey(instance, start);
  if (resident && resident.list.length >= ASCENT.residentRows * inUse) return 'Newton steps take fewer passes';
  if (shrinkage > ASCENT.shrinkage) return 'l1 outweighs l2';
  const isQuick = rows.count <= ASCENT.rowsAColumn * inUse || rows.smoothness * reach <= ASCENT.condition * rows.count;
  return isQuick ? undefined : 'the rows are many, and l2 is weak';
}

export function newtonCgLacks(instance: Instance, start: Iterate): string | undefined {
  const { backend, penalty } = instance;
  const lack = lacksDenseSolution(instance, start);
  if (lack) return lack;
  if (penalty.separable?.l1 !== 0 && survey(instance, start).shrinkage > FAINT_L1)
    return 'l1 holds many weights at zero';
  const isPlain = backend.cols <= NARROW && backend.rows.outputs === 1 && !backend.rows.loss.piecewise;
  return isPlain && rowSpaceCost(backend) === Infinity ? 'a Gram matrix is cheap' : undefined;
}

export function rowSpaceLacks({ backend, penalty }: Instance, start: Iterate): string | undefined {
  if (penalty.separable?.l1 !== 0 || penalty.l2 === 0 || penalty.l2Factors || penalty.linear)
    return 'the weights are no combination of the rows';
  if (rowSpaceCost(backend) === Infinity) return 'the matrix is not dense and wide';
  return start.ranking.moving < backend.cols ? 'some weights are on their bounds' : undefined;
}

export function chooseSteps(instance: Instance, start: Iterate): Stage[] {
  const { backend } = instance;
  const until = backend.cols > NARROW ? undefined : 10 * USUAL_PASSES;
  const last: Stage[] = newtonCgLacks(instance, start) ? [WORKING_SET] : [{ kind: 'newton-cg', until }, WORKING_SET];
  if (!dualAscentLacks(instance, start)) return [{ kind: 'dual-ascent' }, ...last];
  if (rowSpaceLacks(instance, start)) return last;
  const cost = rowSpaceCost(backend);
  return [
    ...(cost > USUAL_PASSES ? [{ kind: 'newton-cg' as const, until: cost }] : []),
    { kind: 'row-space' },
    ...last,
  ];
}
