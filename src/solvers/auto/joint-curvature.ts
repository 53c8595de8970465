import type { Backend, Curvature, Snapshot } from '../../backends/backend.js';
import { jointHessian, jointProduct } from '../../backends/joint-hessian.js';
import { benderOf } from '../../problem/joint-loss.js';

/**
 * The exact Hessian of a joint loss, and undefined for any other. Its rows' curvatures only bound that from above, and loosely
 * where the nuisance explains much of a column: under strata, or with few rows for each feature.
 */
export function jointCurvature(backend: Backend, { derivatives }: Snapshot): Curvature | undefined {
  const expansion = backend.rows.expansionOf(derivatives);
  const bend = expansion && benderOf(expansion, backend.rows.shares);
  return (
    bend && {
      times: (vector) => jointProduct(backend, bend, vector),
      hessian: (scope, features) => jointHessian(backend, bend, scope, features),
    }
  );
}
