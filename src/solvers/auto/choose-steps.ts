// Which kinds of step `auto` takes. docs/solver.md has these rules as a table.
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

function suitsDualAscent({ backend, penalty }: Instance, { snapshot }: Iterate, l1 = 0): boolean {
  const { matrix, rows, cols, columns } = backend;
  if (!matrix.sparse || cols <= NARROW || backend.host || !backend.dualAscent) return false;
  if (!rows.loss.hasDualStep || rows.offsets) return false;
  let [inUse, squaredLength] = [0, 0];
  for (let j = 0; j < cols; j++) {
    if (snapshot.gradient[j * rows.outputs] === 0) continue;
    inUse++;
    squaredLength += columns.spread[j] + columns.centre[j] ** 2;
  }
  if (backend.resident && backend.resident.list.length >= ASCENT.residentRows * inUse) return false;
  if (l1 * Math.sqrt(squaredLength) > ASCENT.shrinkage * penalty.l2) return false;
  const condition = (rows.smoothness * squaredLength) / penalty.l2;
  return rows.count <= ASCENT.rowsAColumn * inUse || condition <= ASCENT.condition * rows.count;
}

export function chooseSteps(instance: Instance, start: Iterate): Stage[] {
  const { backend, penalty } = instance;
  const { outputs, loss } = backend.rows;
  const l1 = penalty.elasticNetL1;
  if (l1 === undefined) return [WORKING_SET];
  if (l1 > 0) {
    const isDense = (start.ranking.moving + start.ranking.violating) * outputs >= DENSE_SOLUTION;
    return isDense && suitsDualAscent(instance, start, l1) ? [{ kind: 'dual-ascent' }, WORKING_SET] : [WORKING_SET];
  }
  const newton: Stage[] = [{ kind: 'newton-cg' }, WORKING_SET];
  if (suitsDualAscent(instance, start)) return [{ kind: 'dual-ascent' }, ...newton];
  const cost = penalty.linear ? Infinity : rowSpaceCost(backend);
  if (cost <= USUAL_PASSES) return [{ kind: 'row-space' }, ...newton];
  if (cost < Infinity) return [{ kind: 'newton-cg', until: cost }, { kind: 'row-space' }, ...newton];
  if (backend.cols > NARROW) return newton;
  return outputs === 1 && !loss.piecewise
    ? [WORKING_SET]
    : [{ kind: 'newton-cg', until: 10 * USUAL_PASSES }, WORKING_SET];
}
