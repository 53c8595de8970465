import type { Scope } from '../compute/arena.js';
import { address } from '../compute/kernels.js';
import type { Machine } from '../compute/machine.js';
import type { Matrix } from '../data/matrix.js';
import type { CurvatureSample } from '../linalg/hessian.js';
import { dot, gather, sum } from '../linalg/vector.js';
import type { Expand, Expansion, JointLoss } from '../problem/joint-loss.js';
import type { Loss } from '../problem/loss.js';
import { logistic } from '../problem/losses/logistic.js';
import { softmax } from '../problem/losses/softmax.js';
import { addOffsets, type Problem } from '../problem/problem.js';
import type { Snapshot } from './backend.js';
import { searchConstants } from './constants.js';

/** All that a problem has for each row but its features. A matrix and its compact copies share one. */
export class Rows {
  readonly count: number;
  readonly outputs: number;
  readonly loss: Loss;
  readonly intercept: boolean;
  readonly targets: Float64Array;
  /** The row weights, scaled to sum to 1. */
  readonly shares: Float64Array;
  readonly offsets?: Float64Array;
  readonly #derivatives: Float64Array[];
  readonly #terms: { withOffsets: number; plain: number };
  #typicalCurvature?: number;
  #expand?: Expand;
  readonly #expansions = new WeakMap<Float64Array, Expansion>();

  private constructor(
    readonly machine: Machine,
    scope: Scope,
    { loss, outputs, intercept }: Pick<Problem, 'loss' | 'outputs' | 'intercept'>,
    { targets, shares, offsets }: Pick<Rows, 'targets' | 'shares' | 'offsets'>,
    derivatives: Float64Array[] = [scope.raw(Float64Array, targets.length), scope.raw(Float64Array, targets.length)],
  ) {
    this.count = shares.length;
    this.outputs = outputs;
    this.loss = loss;
    this.intercept = intercept;
    this.offsets = offsets;
    this.targets = targets;
    this.shares = shares;
    this.#terms = { withOffsets: this.#allocateTerms(scope, this.offsets), plain: this.#allocateTerms(scope) };
    this.#derivatives = derivatives;
  }

  /** Rows that differ from `like` only in their weights share its targets and offsets. */
  static async load(machine: Machine, scope: Scope, problem: Problem, like?: Rows): Promise<Rows> {
    const { X, targets, weights, offsets, outputs } = problem;
    const rows = new Rows(machine, scope, problem, {
      offsets: like?.offsets ?? (offsets && scope.floats(offsets)),
      targets: like?.targets ?? scope.raw(Float64Array, targets.length),
      shares: scope.raw(Float64Array, X.rows),
    });
    const total = weights ? await rows.#sumInBlocks((from, to) => sum(weights.subarray(from, to))) : rows.count;
    await rows.#sumInBlocks((from, to) => {
      if (!like) rows.targets.set(targets.subarray(from * outputs, to * outputs), from * outputs);
      for (let i = from; i < to; i++) rows.shares[i] = (weights ? weights[i] : 1) / total;
      return 0;
    });
    return rows;
  }

  /** The rows from ≤ i < to with the shares that they have here, for a block of the matrix that lies in `machine`. */
  slice(machine: Machine, scope: Scope, from: number, to: number): Rows {
    const take = (values: Float64Array, width = 1) => scope.hold(values.subarray(from * width, to * width));
    const { targets, shares, offsets, outputs } = this;
    return new Rows(machine, scope, this, {
      targets: take(targets, outputs),
      shares: take(shares),
      offsets: offsets && take(offsets),
    });
  }

  /** Room for so many rows, which the caller fills in. */
  blank(scope: Scope, count: number): Rows {
    const [targets, shares] = [count * this.outputs, count].map((length) => scope.zeros(Float64Array, length));
    return new Rows(this.machine, scope, this, { targets, shares, offsets: this.offsets && scope.floats(shares) });
  }

  /** These rows under another loss, and perhaps with other targets. Its snapshots overwrite the derivatives of these. */
  withLoss(scope: Scope, loss: Loss, targets = this.targets): Rows {
    return new Rows(this.machine, scope, { ...this, loss }, { ...this, targets }, this.#derivatives);
  }

  /** The problem on the listed rows, whose features are X. */
  problemOn(X: Matrix, list: Int32Array, weights: Float64Array): Problem {
    const { loss, outputs, intercept, offsets } = this;
    const targets = gather(this.targets, list, outputs);
    return { X, loss, outputs, intercept, weights, targets, offsets: offsets && gather(offsets, list) };
  }

  /** The address of the `LossTerms` in assembly/losses.ts for a pass over the rows, or 0 if the loss has no kernel. */
  get terms(): number {
    return this.loss.kernel ? this.#terms.withOffsets : 0;
  }

  #allocateTerms(scope: Scope, offsets?: Float64Array): number {
    const numbers = scope.zeros(Float64Array, 5);
    new Int32Array(numbers.buffer, numbers.byteOffset, 3).set([
      this.loss.kernel ?? 0,
      address(offsets),
      address(this.targets),
    ]);
    numbers.set(this.loss.parameters ?? [], 2);
    return address(numbers);
  }

  /** The scale of the loss's curvature: its bound, or if it has none, its value where the mean target is fitted exactly. */
  get smoothness(): number {
    const { loss } = this;
    if (loss.smoothness < Infinity) return loss.smoothness;
    this.#typicalCurvature ??= loss.curvature(0, sum(this.#meanTargets()) / this.outputs) || 1;
    return this.#typicalCurvature;
  }

  /** Writes the derivatives where every row has the same margins, and returns the loss there. */
  evaluateConstant(margins: Float64Array, derivatives: Float64Array): Promise<number> {
    const { outputs } = this;
    if (this.loss.joint) return this.evaluateAll(derivatives.fill(0));
    return this.#sumInBlocks((from, to) => {
      derivatives.set(margins, from * outputs);
      for (let done = 1; from + done < to; done *= 2)
        derivatives.copyWithin((from + done) * outputs, from * outputs, Math.min(from + done, to - done) * outputs);
      return this.evaluate(derivatives, this.targets, this.shares, to, { from });
    });
  }

  /** Each output's curvature, summed over a sample with its weights. */
  outputCurvatures({ weights, curvatures }: CurvatureSample): Float64Array {
    const { outputs, loss } = this;
    const coupling = loss.target === 'multiclass' ? 1 : 0;
    const totals = new Float64Array(outputs);
    for (let t = 0, at = 0; t < weights.length; t++)
      for (let c = 0; c < outputs; c++, at++)
        totals[c] += weights[t] * curvatures[at] * (1 - coupling * curvatures[at]);
    return totals;
  }

  /** Room for a new snapshot's derivatives that spares those of `keep`. */
  spareDerivatives(keep?: Snapshot): Float64Array {
    return this.#derivatives[keep?.derivatives === this.#derivatives[0] ? 1 : 0];
  }

  /**
   * Overwrites the margins z of `count` rows with derivatives, and returns Σ shares · loss. All lie in the arena.
   * The rows are those of a list, or else those from `from` on.
   */
  evaluate(
    z: Float64Array,
    targets: Float64Array,
    shares: Float64Array,
    count: number,
    { list, from = 0 }: { list?: Int32Array; from?: number } = {},
  ): number {
    const { loss, outputs, offsets } = this;
    if (offsets) addOffsets(z, outputs, offsets, { list, from, to: count });
    if (loss.kernel) {
      return this.machine.kernels.evaluateLoss(
        this.#terms.plain,
        from,
        count,
        outputs,
        address(z),
        address(targets),
        address(shares),
      );
    }
    let total = 0;
    for (let t = from; t < count; t++) total += shares[t] * loss.evaluate(z, targets, t * outputs, outputs);
    return total;
  }

  /** `evaluate` for all rows. */
  async evaluateAll(z: Float64Array): Promise<number> {
    if (this.loss.joint) return this.expand(z).value;
    return this.#sumInBlocks((from, to) => this.evaluate(z, this.targets, this.shares, to, { from }));
  }

  /** The same for a joint loss, with all that it finds. */
  expand(z: Float64Array): Expansion {
    this.#expand ??= (this.loss.joint as JointLoss)(this);
    const expansion = this.#expand(addOffsets(z, 1, this.offsets));
    this.#expansions.set(z, expansion);
    return expansion;
  }

  /** Of a joint loss: all that was found with some derivatives. */
  expansionOf(derivatives?: Float64Array): Expansion | undefined {
    return derivatives && this.#expansions.get(derivatives);
  }

  /** Σ shares · loss*(scale · derivatives), for derivatives in the arena. */
  async conjugate(derivatives: Float64Array, scale: number): Promise<number> {
    const { loss, outputs, shares, targets, machine } = this;
    const plain =
      this.expansionOf(derivatives)?.conjugate(scale) ??
      (await this.#sumInBlocks((from, to) => {
        const [u, y, s] = [derivatives, targets, shares].map(address);
        if (loss === logistic) return machine.kernels.logisticConjugate(from, to, outputs, u, s, scale);
        if (loss === softmax) return machine.kernels.softmaxConjugate(from, to, outputs, u, y, s, scale);
        let total = 0;
        for (let i = from; i < to; i++) {
          for (let at = i * outputs; at < (i + 1) * outputs; at++)
            total += shares[i] * loss.conjugate(scale * derivatives[at], targets[at]);
        }
        return total;
      }));
    return plain - scale * this.#offsetTerm(derivatives);
  }

  /** Σ shares · offsets · derivatives, by which offsets raise the dual's value. */
  #offsetTerm(derivatives: Float64Array): number {
    const { offsets, outputs, shares } = this;
    let total = 0;
    for (let i = 0; offsets && i < shares.length; i++)
      for (let at = i * outputs; at < (i + 1) * outputs; at++) total += shares[i] * offsets[i] * derivatives[at];
    return total;
  }

  /** Blocks keep the sum accurate and the event loop turning. */
  async #sumInBlocks(sumOf: (from: number, to: number) => number): Promise<number> {
    const { pacer } = this.machine;
    let total = 0;
    const block = Math.min(4096, Math.ceil(2 ** 17 / this.outputs));
    for (let from = 0; from < this.count; from += block) {
      total += sumOf(from, Math.min(from + block, this.count));
      if (pacer.due) await pacer.pause();
    }
    return total;
  }

  /** The best intercepts for weights of zero. It overwrites `derivatives`. */
  async bestConstants(derivatives: Float64Array): Promise<Float64Array> {
    const { outputs, shares, offsets, loss } = this;
    if (!this.intercept || loss.joint) return new Float64Array(outputs);
    const guess = this.#meanTargets().map((mean) => loss.bestConstant?.(mean) ?? mean);
    // Without a class, or without any count, the best is infinite.
    if (!guess.every(Number.isFinite)) return guess.map((constant) => (Number.isFinite(constant) ? constant : 0));
    if (loss.bestConstant && !offsets) return guess;
    const shift = offsets ? dot(offsets, shares) : 0;
    return searchConstants(
      this,
      guess.map((constant) => constant - shift),
      derivatives,
    );
  }

  #meanTargets(): Float64Array {
    const { targets } = this;
    return meanDifferences(targets, this.shares, this.outputs).map((difference, c) => targets[c] + difference);
  }
}

/** Each output's mean target, less the first row's. Summing differences keeps the mean of equal targets exact. */
function meanDifferences(targets: Float64Array, shares: Float64Array, outputs: number): Float64Array {
  const differences = new Float64Array(outputs);
  for (let i = 0, at = 0; i < shares.length; i++)
    for (let c = 0; c < outputs; c++, at++)
      if (targets[at] !== targets[c]) differences[c] += shares[i] * (targets[at] - targets[c]);
  return differences;
}
