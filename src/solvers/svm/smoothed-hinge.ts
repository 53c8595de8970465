import { type Loss, sumOverOutputs } from '../../problem/loss.js';

/**
 * max over 0 ≤ α ≤ 1 of α · t − width/2 · α², where t = |y| − sign(y) · z: a hinge at the margin |y|, with its corner
 * rounded over `width`. The maximizer is the row's dual variable, and the derivative is −sign(y) times it.
 */
export class SmoothedHinge implements Loss {
  readonly name = 'hinge';
  readonly target = 'binary';
  readonly piecewise = true;
  width = 2;

  get smoothness(): number {
    return 1 / this.width;
  }

  readonly evaluate = sumOverOutputs(
    (z, y) => {
      const alpha = this.#dualVariable(z, y);
      return alpha * (Math.abs(y) - Math.sign(y) * z - (this.width / 2) * alpha);
    },
    (z, y) => -Math.sign(y) * this.#dualVariable(z, y),
  );

  curvature(derivative: number): number {
    return derivative !== 0 && Math.abs(derivative) < 1 ? 1 / this.width : 0;
  }

  conjugate(derivative: number, y: number): number {
    return derivative * (y + (this.width / 2) * derivative);
  }

  bestConstant(meanTarget: number): number {
    return meanTarget;
  }

  #dualVariable(z: number, y: number): number {
    const ratio = (y > 0 ? y - z : z - y) / this.width;
    return Math.min(Math.max(ratio, 0), 1);
  }
}
