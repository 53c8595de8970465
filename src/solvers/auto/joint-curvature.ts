import type { Backend, Curvature, Snapshot } from '../../backends/backend.js';
import { benderOf } from '../../problem/joint-loss.js';

let loading: Promise<typeof import('../../backends/joint-hessian.js')> | undefined;

function load() {
  loading ??= import('../../backends/joint-hessian.js');
  return loading;
}

/**
 * The exact Hessian of a joint loss, and undefined for any other. Its rows' curvatures only bound that from above, and loosely
 * where the nuisance explains much of a column: under strata, or with few rows for each feature.
 */
export function jointCurvature(backend: Backend, { derivatives }: Snapshot): Curvature | undefined {
  const expansion = backend.rows.expansionOf(derivatives);
  const bend = expansion && benderOf(expansion, backend.rows.shares);
  return (
    bend && {
      times: async (vector) => (await load()).jointProduct(backend, bend, vector),
      hessian: async (scope, features) => (await load()).jointHessian(backend, bend, scope, features),
    }
  );
}
