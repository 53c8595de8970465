import type { Sweeper } from '../../linalg/sweeper.js';
import type { Budget } from '../../problem/regularizer.js';

/**
 * Holds coordinate descent to a budget by the method of multipliers: each sweep pays
 * multiplier · excess + stiffness/2 · excess², and the multiplier then moves by stiffness · excess.
 */
export class BudgetKeeper {
  multiplier = 0;
  stiffness = 0;
  readonly isNorm: boolean;
  #excess = 0;

  constructor(
    private readonly sweeper: Sweeper,
    private readonly budget: Budget,
  ) {
    this.isNorm = budget.kind === 'norm';
    // The multiplier that best explains the gradient of the free variables.
    const { x, gradient, diagonal, l1 } = sweeper;
    let pull = 0;
    let give = 0;
    for (let v = 0; v < x.length; v++) {
      if (!sweeper.isFree(v, this.isNorm)) continue;
      pull -= (this.normal(v) * (gradient[v] + l1[v] * Math.sign(x[v]))) / diagonal[v];
      give += this.normal(v) ** 2 / diagonal[v];
    }
    if (give > 0 && (!this.isNorm || this.excess() > -1e-6 * budget.total)) this.setMultiplier(pull / give);
  }

  /** The derivative of the spending in a free variable. */
  normal(v: number): number {
    const { cost, x } = this.sweeper;
    return this.isNorm ? cost[v] * Math.sign(x[v]) : cost[v];
  }

  excess(): number {
    const { x } = this.sweeper;
    let spent = 0;
    for (let v = 0; v < x.length; v++) spent += this.normal(v) * x[v];
    return spent - this.budget.total;
  }

  setMultiplier(value: number): void {
    this.multiplier = this.isNorm ? Math.max(value, 0) : value;
  }

  /** What the sweeps pay for this excess. */
  charge(excess: number): number {
    const counted = this.isNorm ? Math.max(excess, -this.multiplier / this.stiffness) : excess;
    return counted * (this.multiplier + (this.stiffness / 2) * counted);
  }

  /** Stiff enough to move the multiplier fast, yet small beside one variable's own curvature. */
  #chooseStiffness(): number {
    const { sweeper } = this;
    const { cost, diagonal } = sweeper;
    let [free, freeGive, give] = [0, 0, 0];
    for (let v = 0; v < cost.length; v++) {
      const own = cost[v] ** 2 / diagonal[v];
      give += own;
      if (own === 0 || !sweeper.isFree(v, this.isNorm)) continue;
      free++;
      freeGive += own;
    }
    return free > 0 ? Math.max(1, Math.sqrt(free) / 2) / freeGive : Math.sqrt(cost.length) / (give || 1);
  }

  /** Must be called before the first sweep, and whenever anything but a sweep has moved the variables. */
  refresh(): void {
    this.stiffness = this.#chooseStiffness();
    this.#excess = this.excess();
  }

  /** One sweep and the multiplier's move. Returns how far both went, in the units of `Sweeper.sweep`. */
  async sweep(list: Int32Array): Promise<number> {
    const { sweeper, multiplier, stiffness } = this;
    sweeper.budget[0] = multiplier + stiffness * this.#excess;
    sweeper.budget[1] = stiffness;
    const moved = await sweeper.sweep(list);
    this.#excess = (sweeper.budget[0] - multiplier) / stiffness;
    this.setMultiplier(sweeper.budget[0]);
    return moved + (this.multiplier - multiplier) ** 2 / stiffness;
  }
}
