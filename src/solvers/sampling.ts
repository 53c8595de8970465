import type { Draws } from '../backends/backend.js';
import type { Random } from '../data/random.js';

/** Draws units with replacement, in proportion to their scores, each in constant time (Walker's alias method). */
export class Sampler {
  readonly total: number;
  readonly #cutoffs: Float64Array;
  readonly #aliases: Int32Array;

  /** The scores are at least zero, and not all zero. */
  constructor(readonly scores: Float64Array) {
    const count = scores.length;
    let total = 0;
    let likeliest = 0;
    for (let k = 0; k < count; k++) {
      total += scores[k];
      if (scores[k] > scores[likeliest]) likeliest = k;
    }
    this.total = total;
    const cutoffs = scores.map((score) => (score * count) / total);
    // An alias that rounding leaves unset must still be a unit that may be drawn.
    const aliases = new Int32Array(count).fill(likeliest);
    // One array holds two stacks: the units under their share from the front, those over it from the back.
    const pending = new Int32Array(count);
    let under = 0;
    let over = count;
    for (let k = 0; k < count; k++) pending[cutoffs[k] < 1 ? under++ : --over] = k;
    while (under > 0 && over < count) {
      const donor = pending[over];
      const taker = pending[--under];
      aliases[taker] = donor;
      cutoffs[donor] -= 1 - cutoffs[taker];
      if (cutoffs[donor] < 1) pending[under++] = pending[over++];
    }
    this.#cutoffs = cutoffs;
    this.#aliases = aliases;
  }

  /** The rows of `steps` minibatches. */
  draw(steps: number, batch: number, random: Random): Draws {
    const units = new Int32Array(steps * batch);
    const scales = new Float64Array(units.length);
    for (let t = 0; t < units.length; t++) {
      const column = random.below(this.scores.length);
      units[t] = random.uniform() < this.#cutoffs[column] ? column : this.#aliases[column];
      scales[t] = this.total / (batch * this.scores[units[t]]);
    }
    return { units, scales, tiled: false };
  }
}
