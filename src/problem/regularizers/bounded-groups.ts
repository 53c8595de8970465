import { type Piece, type Regularizer, valueAt } from '../regularizer.js';
import { BaseRegularizer } from './base.js';
import type { Groups } from './groups.js';
import { type Box, clamp, isBlocked, pick } from './per-variable.js';

/** A group term within bounds. What the bounds change little is taken from the same term without them. */
export abstract class BoundedGroups extends BaseRegularizer {
  readonly hasBounds = true;
  readonly groupIds: Int32Array;

  constructor(
    protected readonly free: Regularizer,
    protected readonly groups: Groups,
    protected readonly box: Box,
  ) {
    super();
    this.groupIds = groups.ids;
  }

  /** The same term on other groups. */
  protected abstract on(groups: Groups, box: Box): Regularizer;

  override value(w: Float64Array): number {
    return this.free.value(w);
  }

  override gauge(u: Float64Array, at?: Float64Array): number {
    const { ids, factors } = this.groups;
    const open = u.map((slope, j) =>
      isBlocked(this.box, j, slope, valueAt(factors, ids[j]) > 0 ? at : undefined) ? 0 : slope,
    );
    return this.free.dual?.gauge(open) ?? (open.some((slope) => slope !== 0) ? Infinity : 0);
  }

  /** Only a group of zeros is at rest. */
  pull(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    const open = gradient.map((slope, j) => (w[j] === 0 && isBlocked(this.box, j, -slope, w) ? 0 : slope));
    this.pullOpen(w, open, out.fill(Infinity));
  }

  protected clamped(variable: number, value: number): number {
    return clamp(value, valueAt(this.box.lower, variable), valueAt(this.box.upper, variable));
  }

  /** `pull`, for a gradient without the parts that a bound of zero stops. */
  protected pullOpen(w: Float64Array, gradient: Float64Array, out: Float64Array): void {
    this.free.workingSets?.pull(w, gradient, out);
  }

  restrict(variables: Int32Array): Regularizer {
    const { lower, upper } = this.box;
    return this.on(this.groups.restrict(variables), { lower: pick(lower, variables), upper: pick(upper, variables) });
  }

  /** A variable on a bound stays there, and so do those that move with it. */
  pieceAt(w: Float64Array): Piece {
    const piece = this.free.pieceAt?.(w) as Piece;
    const isHeld = new Set(
      piece.leaders.filter((_, j) => isBlocked(this.box, j, 1, w) || isBlocked(this.box, j, -1, w)),
    );
    return { ...piece, leaders: piece.leaders.map((leader) => (isHeld.has(leader) ? -1 : leader)) };
  }
}
