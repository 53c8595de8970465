import { inStretches, type Work } from '../../data/work.js';

/** Numbers the distinct pairs of word ids that it is given, from 0. A Map takes ten times the memory. */
export class PairTable {
  /** The two ids of each pair. */
  readonly pairs: Int32Array;
  size = 0;
  /** One more than a pair's number, or 0. */
  readonly #slots: Int32Array;

  constructor(readonly capacity: number) {
    this.pairs = new Int32Array(2 * capacity);
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * capacity + 2)));
  }

  /** The first write to a page of memory is slow, and a few thousand pairs would reach every page at once. */
  *touch(): Work<void> {
    yield* inStretches(this.#slots.length, 1, (from, to) => this.#slots.fill(0, from, to));
  }

  /** The pair's number, or −1. If `adding`, a new pair gets the next number while there is room. */
  find(first: number, second: number, adding = false): number {
    const [slots, pairs] = [this.#slots, this.pairs];
    const mask = slots.length - 1;
    const hash = Math.imul(Math.imul(first, 0x85ebca6b) + second, 0x9e3779b1);
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot] > 0; slot = (slot + 1) & mask) {
      const pair = slots[slot] - 1;
      if (pairs[2 * pair] === first && pairs[2 * pair + 1] === second) return pair;
    }
    if (!adding || this.size === this.capacity) return -1;
    pairs[2 * this.size] = first;
    pairs[2 * this.size + 1] = second;
    slots[slot] = ++this.size;
    return this.size - 1;
  }
}
