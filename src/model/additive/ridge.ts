// The parts that are straight lines in their features, under one ridge penalty: texts, embeddings and plain matrices.
import { forEachInRow, isSparse } from '../../data/matrix.js';
import type { Part, Rows } from './design.js';

/**
 * The search for the penalty starts where the part may move a margin as far as one row's noise does. `curvature` is the
 * loss's. Where `inUnits`, the features' sizes mean nothing, and each is penalized as if it had unit variance.
 */
export async function ridgePart(
  source: Pick<Part, 'term' | 'features'>,
  rows: Rows,
  curvature: number,
  inUnits?: boolean,
): Promise<Part> {
  const X = await rows.matrixOf([{ ...source, layers: [] }]);
  const [origins, sums, squares] = [0, 1, 2].map(() => new Float64Array(X.cols));
  if (!isSparse(X)) origins.set(X.values.subarray(0, X.cols));
  for (let row = 0; row < X.rows; row++) {
    forEachInRow(X, row, (j, value) => {
      sums[j] += value - origins[j];
      squares[j] += (value - origins[j]) ** 2;
    });
  }
  const variances = squares.map((square, j) => Math.max(square / X.rows - (sums[j] / X.rows) ** 2, 0));
  const factors = (inUnits ?? !isSparse(X)) ? variances.map((variance) => variance || 1) : undefined;
  const size = rows.outcomes.normalizeRows
    ? 1
    : variances.reduce((sum, variance, j) => sum + variance / (factors?.[j] ?? 1), 0);
  const key = `ridge ${source.term?.name}`;
  return { ...source, isRidge: true, layers: [{ key, width: X.cols, precision: curvature * (size || 1), factors }] };
}
