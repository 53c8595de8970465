// The two sides of the SVM's duality gap. The backend's targets count only by their signs.
import { bestScaling } from '../../problem/duality.js';
import { addOffsets, weightsOf } from '../../problem/problem.js';
import { centredGradient, safeBound } from '../certificate.js';
import type { DualPoint } from '../dual-point.js';
import type { Candidate, Instance, Run } from '../run.js';

function hingeLoss(margins: Float64Array, targets: Float64Array, shares: Float64Array): number {
  const outputs = margins.length / shares.length;
  let loss = 0;
  for (let i = 0; i < shares.length; i++)
    for (let at = i * outputs; at < (i + 1) * outputs; at++)
      loss += shares[i] * Math.max(0, 1 - Math.sign(targets[at]) * margins[at]);
  return loss;
}

export function evaluateHinge({ backend, penalty }: Instance, point: Float64Array): Promise<Candidate> {
  const { outputs, targets, shares, offsets } = backend.rows;
  return backend.machine.scoped(async (scope) => {
    const margins = scope.raw(Float64Array, targets.length);
    await backend.margins(point, undefined, margins);
    addOffsets(margins, outputs, offsets);
    return { point, objective: hingeLoss(margins, targets, shares) + penalty.value(weightsOf(point, outputs)) };
  });
}

/** Proves the bound Σ shareᵢ αᵢ − P*(−g) of a balanced dual point. */
export function proveHinge(instance: Instance, run: Run, near: Candidate, { derivatives, gradient }: DualPoint): void {
  const { shares, outputs } = instance.backend.rows;
  const centred = centredGradient(instance, gradient);
  let value = -(bestScaling(instance.penalty, weightsOf(near.point, outputs), centred, 0)?.conjugate ?? Infinity);
  for (let i = 0; i < shares.length; i++)
    for (let at = i * outputs; at < (i + 1) * outputs; at++) value += shares[i] * Math.abs(derivatives[at]);
  value += instance.backend.rows.offsetTerm(derivatives);
  run.prove({ derivatives, gradient, bound: safeBound(instance, near, { gradient, centred, scale: 1 }, value) });
}
