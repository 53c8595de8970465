// What the forms of a Hessian cost, which both the solver that chooses one and the backend that builds it must know.
import type { Backend, RowProbe } from './backend.js';

/** What a row costs a Gram matrix, in the time that a pass spends on one entry of the same matrix. */
export function gramRowCost(backend: Backend, { entries, squaredEntries }: RowProbe, precise: boolean): number {
  const { matrix, rows } = backend;
  const products = (squaredEntries + 3 * entries + 2) / 2;
  const reading = matrix.work / rows.count;
  return matrix.sparse ? reading / 2 + products / 2 : reading + 2 * entries + products / (precise ? 4 : 14);
}

/** How many outputs have rows of their own in a Hessian held as a matrix. Under a quadratic loss they all share one block. */
export function gramOutputs({ rows: { loss, outputs } }: Backend): number {
  return loss.quadratic ? 1 : outputs;
}

/** How many Gram matrices make up the Hessian: one for each pair of outputs that differs from the others. */
export function gramCount({ rows: { loss, outputs } }: Backend): number {
  if (loss.target === 'multiclass') return (outputs * (outputs + 1)) / 2;
  return loss.quadratic ? 1 : outputs;
}

/** From here on a float64 matrix outgrows the second-level cache, and a product with it waits on memory. */
export const PACKED_SIZE = 400;

/** Whether the outputs differ in curvature, which must then be kept apart from the entries. */
export function curvesByOutput({ rows }: Backend): boolean {
  return rows.outputs > 1 && !rows.loss.quadratic;
}

/** Whether the columns need no row indices. */
export function packsColumns(backend: Backend): boolean {
  return !backend.matrix.sparse && !curvesByOutput(backend);
}

/** What a product with the Hessian costs, in the same unit. */
export function productCost({ matrix, rows: { outputs } }: Backend): number {
  return matrix.work * (outputs === 1 ? 1 : 0.6 + outputs / 3);
}
