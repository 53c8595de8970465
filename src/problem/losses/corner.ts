import type { Loss } from '../loss.js';

/**
 * max over low ≤ u ≤ high of u · (z − y) − width/2 · u²: two straight lines with these slopes, and a parabola between
 * them. The maximizer is the derivative. Huber's loss has a width of 1, and the quantile loss has none.
 */
export class Corner implements Loss {
  readonly target: Loss['target'] = 'real';
  readonly piecewise = true;
  readonly ofCorner = true;
  readonly ofResidual: boolean = true;
  readonly hasDualStep = true;
  readonly kernel: number = 7;
  readonly nonsmooth: boolean;
  readonly smoothness: number;
  readonly parameters: number[];
  readonly shader: Loss['shader'];

  constructor(
    readonly name: string,
    readonly low: number,
    readonly high: number,
    readonly width: number,
    readonly metric?: Loss['metric'],
  ) {
    this.nonsmooth = width === 0;
    this.smoothness = 1 / width;
    this.parameters = [low, high, width];
    this.shader = { name: 'corner', constants: { LOW: low, HIGH: high, WIDTH: width } };
  }

  /** The same two lines, with a parabola of another width. */
  rounded(width: number): Corner {
    return new Corner(this.name, this.low, this.high, width);
  }

  /** What a row with this target adds to both slopes. */
  protected tilt(_y: number): number {
    return 0;
  }

  evaluate(z: Float64Array, y: Float64Array, at: number, outputs: number): number {
    const { low, high, width } = this;
    let total = 0;
    for (let k = at; k < at + outputs; k++) {
      const residual = z[k] - y[k];
      const tilt = this.tilt(y[k]);
      const u = Math.min(Math.max(residual * (1 / width) || 0, low + tilt), high + tilt);
      z[k] = u;
      total += u * (residual - (width / 2) * u);
    }
    return total;
  }

  curvature(derivative: number, y: number): number {
    const tilt = this.tilt(y);
    return derivative > this.low + tilt && derivative < this.high + tilt ? 1 / this.width : 0;
  }

  leeway(derivative: number, y: number): number {
    const tilt = this.tilt(y);
    return Math.min(derivative - this.low - tilt, this.high + tilt - derivative);
  }

  conjugate(derivative: number, y: number): number {
    return derivative * (y + (this.width / 2) * derivative);
  }
}
