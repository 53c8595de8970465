// A sample says little about a rare feature. But every column's spread is known exactly, so a rare feature's part in the
// sample's Hessian is shrunk towards what it would be if the column were uncorrelated with the others.
import type { CsrMatrix } from '../../data/matrix.js';
import type { CurvatureSample } from '../../linalg/hessian.js';
import { countNonzeros } from '../../linalg/vector.js';
import { centreGradient, moveIntercepts } from '../../problem/problem.js';
import type { Blocked } from './pieces.js';
import type { Product } from './secants.js';

/** A feature in so many sampled rows is shrunk half as much as the rarest. Those are shrunk by half at so many features a row. */
const HALF = { rows: 100, features: 0.3 };

/** How much of each feature's curvature is taken from its spread. */
export function shrinkageOf({ rows, cols, indices, indptr }: CsrMatrix): Float64Array {
  const counts = new Float64Array(cols);
  for (let at = 0, end = indptr[rows]; at < end; at++) counts[indices[at]]++;
  const crowding = countNonzeros(counts) / rows;
  const most = crowding / (crowding + HALF.features);
  return counts.map((count) => Math.max(most / (1 + count / HALF.rows), 1 / (1 + count) ** 2));
}

/** The product with A·H·A + (1 − A²)·D in the centred variables, where A² = 1 − shrinkage and D is the diagonal. */
export function shrunk(backend: Blocked, sample: CurvatureSample, shrinkage: Float64Array, times: Product): Product {
  const { centre, spread } = backend.columns;
  const { outputs } = backend.rows;
  const means = backend.rows.outputCurvatures(sample);
  const [kept, uncentre] = [shrinkage.map((part) => Math.sqrt(1 - part)), centre.map((mean) => -mean)];
  return async (vector) => {
    const inner = moveIntercepts(vector.slice(), centre, outputs, 1);
    for (let j = 0, v = 0; j < spread.length; j++) for (let c = 0; c < outputs; c++, v++) inner[v] *= kept[j];
    const product = centreGradient(await times(moveIntercepts(inner, centre, outputs, -1)), centre, outputs);
    for (let j = 0, v = 0; j < spread.length; j++)
      for (let c = 0; c < outputs; c++, v++)
        product[v] = kept[j] * product[v] + shrinkage[j] * means[c] * spread[j] * vector[v];
    return centreGradient(product, uncentre, outputs);
  };
}
