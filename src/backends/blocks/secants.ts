// The Hessian of the resident rows is a little off the whole one. Each pass shows how the gradient really changes along one
// step, and the BFGS update makes the Hessian agree. Newton steps then converge as conjugate gradients would, with the
// resident rows as their preconditioner, and every pass gives a gradient that can be certified.
import { addScaled, dot } from '../../linalg/vector.js';
import type { Snapshot } from '../backend.js';

/** The most steps that are remembered, and the most memory for them, as a share of the matrix's. */
const MEMORY = { steps: 8, share: 0.01 };
/** A step whose curvature differs from the sample's by more than this factor is not believed. */
const MOST_SURPRISE = 20;

export type Product = (vector: Float64Array) => Promise<Float64Array>;

/** A step, and the change in the gradient along it. */
export interface Secant {
  step: Float64Array;
  change: Float64Array;
}

export class Secants {
  /** The newest first. */
  #secants: Secant[] = [];
  /** The newest, even if it was long. */
  last?: Secant;

  constructor(private readonly matrixBytes: number) {}

  /** A step that `isLong` has changed the curvature, so that neither it nor the earlier ones tell of that. */
  note(from: Snapshot, to: Snapshot, isLong: boolean): void {
    const [step, change] = (['point', 'gradient'] as const).map((key) => addScaled(to[key].slice(), from[key], -1));
    const room = Math.max(Math.floor((MEMORY.share * this.matrixBytes) / (4 * step.byteLength)), 2);
    this.last = { step, change };
    this.#secants = isLong ? [] : [this.last, ...this.#secants].slice(0, Math.min(MEMORY.steps, room));
  }

  /** Steps that are conjugate to each other, so that no update undoes an earlier one. The newest stays as it is. */
  #conjugate(): Secant[] {
    const kept: Secant[] = [];
    for (const secant of this.#secants) {
      const [step, change] = [secant.step.slice(), secant.change.slice()];
      for (const newer of kept) {
        const part = dot(newer.change, step) / dot(newer.change, newer.step);
        addScaled(step, newer.step, -part);
        addScaled(change, newer.change, -part);
      }
      if (dot(step, change) > 0.05 * dot(secant.step, secant.change)) kept.push({ step, change });
    }
    return kept;
  }

  /** The product with a Hessian, once that is updated. */
  async update(times: Product): Promise<Product> {
    const terms: { vector: Float64Array; weight: number }[] = [];
    const updated = async (vector: Float64Array) =>
      terms.reduce(
        (sum, term) => addScaled(sum, term.vector, term.weight * dot(term.vector, vector)),
        await times(vector),
      );
    for (const { step, change } of this.#conjugate().reverse()) {
      const expected = await updated(step);
      const [promised, found] = [dot(step, expected), dot(step, change)];
      if (found > promised / MOST_SURPRISE && found < promised * MOST_SURPRISE)
        terms.push({ vector: change, weight: 1 / found }, { vector: expected, weight: -1 / promised });
    }
    return updated;
  }
}
