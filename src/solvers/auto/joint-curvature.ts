// The exact Hessian of a joint loss. Its rows' curvatures only bound that from above, and loosely where the nuisance
// explains much of a column, as strata may.
import type { Backend, Curvature, Snapshot } from '../../backends/backend.js';
import { gramHessian } from '../../backends/cpu/gram.js';
import { dot, gather, range, sum } from '../../linalg/vector.js';
import type { Expansion } from '../../problem/joint-loss.js';
import { centreGradient } from '../../problem/problem.js';

/** The loss is flat along the intercept, which is given the bound's curvature, so that steps keep the margins centred. */
function multiplier(backend: Backend, expansion: Expansion): (vector: Float64Array) => Promise<Float64Array> {
  const [{ shares }, { curvatures }] = [backend.rows, expansion];
  const weights = curvatures.map((curvature, i) => curvature * shares[i]);
  const total = sum(weights) || 1;
  return (vector) =>
    backend.machine.scoped(async (scope) => {
      const change = scope.raw(Float64Array, shares.length);
      await backend.margins(vector, undefined, change);
      const level = dot(weights, change) / total;
      expansion.times(change);
      for (let i = 0; i < change.length; i++) change[i] += level * curvatures[i];
      return backend.accumulate(undefined, change, shares);
    });
}

/** Undefined for any other loss. A matrix takes a product for each of its columns. */
export function jointCurvature(backend: Backend, { derivatives }: Snapshot): Curvature | undefined {
  const expansion = backend.rows.expansionOf(derivatives);
  if (!expansion) return undefined;
  return {
    times: multiplier(backend, expansion),
    async hessian(scope, features) {
      const count = features.length;
      const copy = backend.whole && 2 * count < backend.cols ? await backend.restrict({ features }) : undefined;
      try {
        const [{ cols }, times] = [copy ?? backend, multiplier(copy ?? backend, expansion)];
        const places = Int32Array.of(...(copy ? range(count) : features), cols);
        const centre = gather(backend.columns.centre, features);
        const length = 8 * Math.ceil((count + 1) / 8);
        const entries = scope.zeros(Float64Array, (count + 1) * length);
        for (let a = 0; a <= count; a++) {
          const unit = new Float64Array(cols + 1).fill(-(centre[a] ?? 0), cols);
          unit[places[a]] = 1;
          const column = centreGradient(gather(await times(unit), places), centre, 1);
          for (let b = 0; b <= a; b++) entries[a * length + b] = entries[b * length + a] = column[b];
          if (backend.machine.pacer.due) await backend.machine.pacer.pause();
        }
        return { hessian: gramHessian(backend, scope, features, { length, outputs: 1, entries }), centre };
      } finally {
        copy?.dispose();
      }
    },
  };
}
