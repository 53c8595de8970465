import type { Loss } from '../loss.js';

/**
 * max over low ≤ u ≤ high of u · (z − y) − width/2 · u²: two straight lines with these slopes, and a parabola between
 * them. The maximizer is the derivative. Huber's loss has a width of 1, and the quantile loss has none.
 */
export class Corner implements Loss {
  readonly target = 'real';
  readonly piecewise = true;
  readonly ofResidual = true;
  /** It needs a width above zero. */
  readonly kernel = 7;

  constructor(
    readonly name: string,
    readonly low: number,
    readonly high: number,
    /** A solver may round the corner of its own copy. */
    public width: number,
    readonly metric?: Loss['metric'],
  ) {}

  get smoothness(): number {
    return 1 / this.width;
  }

  get parameters(): number[] {
    return [this.low, this.high, this.width];
  }

  get shader(): Loss['shader'] {
    return { name: 'corner', constants: { LOW: this.low, HIGH: this.high, WIDTH: this.width } };
  }

  evaluate(z: Float64Array, y: Float64Array, at: number, outputs: number): number {
    const { low, high, width } = this;
    let total = 0;
    for (let k = at; k < at + outputs; k++) {
      const residual = z[k] - y[k];
      const u = Math.min(Math.max(residual * (1 / width) || 0, low), high);
      z[k] = u;
      total += u * (residual - (width / 2) * u);
    }
    return total;
  }

  curvature(derivative: number): number {
    return derivative > this.low && derivative < this.high ? 1 / this.width : 0;
  }

  conjugate(derivative: number, y: number): number {
    return derivative * (y + (this.width / 2) * derivative);
  }
}
