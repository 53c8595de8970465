import { Corner } from './corner.js';

/** max(0, 1 − yz): a corner at the target, with the slopes −1 and 0 for a positive row, and 0 and 1 for a negative one. */
class Hinge extends Corner {
  override readonly target = 'binary';
  override readonly ofResidual = false;
  override readonly kernel = 5;
  readonly needsL2 = true;

  constructor(width: number) {
    super('hinge', -1, 0, width);
  }

  override rounded(width: number): Corner {
    return new Hinge(width);
  }

  protected override tilt(y: number): number {
    return y < 0 ? 1 : 0;
  }

  /** It holds at a width of 2, where no row has left the parabola. */
  bestConstant(meanTarget: number): number {
    return meanTarget;
  }
}

export const hinge: Corner = /* @__PURE__ */ new Hinge(0);
