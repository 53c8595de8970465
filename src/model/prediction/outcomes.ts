import { joined } from '../../data/joined.js';
import { Random } from '../../data/random.js';
import { gather, range } from '../../linalg/vector.js';
import { classMargins, type Head } from './outputs.js';

/**
 * Margins beside their targets, which are laid out as a loss has them. A row whose label the model does not know has
 * targets of zero: it counts as wrong in the accuracy, and the other measures leave it out.
 */
export interface Outcomes {
  margins: Float64Array;
  targets: Float64Array;
  weights?: Float64Array;
  /** The margins include them. Only the trivial model needs them apart. */
  offsets?: Float64Array;
  /** Of an ordinal model, if the margins are still its scores and the targets the places of classes. */
  thresholds?: number[];
}

/** An ordinal model is measured as a softmax is. */
export const measuredHead = (head: Head): Head =>
  head.loss === 'ordinal' ? { ...head, outputs: head.classes?.length ?? 0 } : head;

export function measuredOutcomes({ thresholds, ...outcomes }: Outcomes): Outcomes {
  if (!thresholds) return outcomes;
  const margins = classMargins(outcomes.margins, thresholds);
  const targets = new Float64Array(margins.length);
  for (let row = 0; row < outcomes.targets.length; row++)
    targets[row * (thresholds.length + 1) + outcomes.targets[row]] = 1;
  return { ...outcomes, margins, targets };
}

export function takeOutcomes(
  { margins, targets, weights, offsets }: Outcomes,
  rows: Int32Array,
  outputs: number,
): Outcomes {
  return {
    margins: gather(margins, rows, outputs),
    targets: gather(targets, rows, outputs),
    weights: weights && gather(weights, rows),
    offsets: offsets && gather(offsets, rows),
  };
}

/** Keeps blocks of outcomes for the measures that are no sums. Past `mostMargins`, it keeps a random sample of the rows. */
export class KeptOutcomes {
  /** The chance that a row is kept. */
  share = 1;
  #blocks: Outcomes[] = [];
  #margins = 0;
  #random?: Random;

  constructor(
    private readonly outputs: number,
    private readonly mostMargins = 2 ** 22,
  ) {}

  /** A single block is kept whole, however large, since its owner holds it anyway. */
  add(block: Outcomes): void {
    const kept = this.share < 1 ? this.#thinned(block, this.share) : block;
    this.#blocks.push(kept);
    this.#margins += kept.margins.length;
    while (this.#blocks.length > 1 && this.#margins > this.mostMargins) {
      this.share /= 2;
      this.#blocks = this.#blocks.map((it) => this.#thinned(it, 0.5));
      this.#margins = this.#blocks.reduce((total, it) => total + it.margins.length, 0);
    }
  }

  all(): Outcomes {
    const blocks = this.#blocks;
    if (blocks.length === 1) return blocks[0];
    const byRow = (name: 'weights' | 'offsets', absent: number) =>
      blocks.some((it) => it[name])
        ? joined(
            Float64Array,
            blocks.map((it) => it[name] ?? new Float64Array(it.margins.length / this.outputs).fill(absent)),
          )
        : undefined;
    return {
      margins: joined(
        Float64Array,
        blocks.map((it) => it.margins),
      ),
      targets: joined(
        Float64Array,
        blocks.map((it) => it.targets),
      ),
      weights: byRow('weights', 1),
      offsets: byRow('offsets', 0),
    };
  }

  #thinned(block: Outcomes, share: number): Outcomes {
    this.#random ??= new Random(0);
    const random = this.#random;
    const rows = range(block.margins.length / this.outputs).filter(() => random.uniform() < share);
    return takeOutcomes(block, rows, this.outputs);
  }
}
