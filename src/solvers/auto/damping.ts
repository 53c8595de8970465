/** Relative to the Hessian's diagonal. The least is what its rounding calls for. */
const DAMPING = { first: 1e-6, float32: 1e-7, float64: 1e-14 };
const FACTOR = 30;
/** A step that is cut to less than this has failed twice over. */
const VERY_SHORT = 0.3;

/** Levenberg and Marquardt's rule: a step that is taken whole lowers the damping, and one that is cut short raises it. */
export class Damping {
  #level = DAMPING.first;

  /** Whether failed steps have left it above where it began. */
  get isRaised(): boolean {
    return this.#level > DAMPING.first;
  }

  /** For a Hessian that is float64 if `precise`. */
  of(precise: boolean): { damping: number; isLeast: boolean } {
    const least = precise ? DAMPING.float64 : DAMPING.float32;
    return { damping: Math.max(this.#level, least), isLeast: this.#level <= least };
  }

  /** `length` is the fraction of the last step that was taken. */
  review(length: number): void {
    if (length === 1) this.#level /= FACTOR;
    else this.#level = Math.min(Math.max(this.#level, DAMPING.first) * FACTOR ** (length < VERY_SHORT ? 2 : 1), 1);
  }
}
