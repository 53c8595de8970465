import { Random } from '../../../src/data/random.js';

export type Row = Record<string, string | number>;

/** Draws for one table. */
export class Dice extends Random {
  /** One of some categories, and its effect on the target. */
  pick(effects: Record<string, number>): [string, number] {
    const entries = Object.entries(effects);
    return entries[this.below(entries.length)];
  }

  oneOf(choices: string[]): string {
    return choices[this.below(choices.length)];
  }

  /** A Poisson count, by multiplying uniform draws. */
  events(mean: number): number {
    let count = 0;
    for (let product = this.uniform(); product > Math.exp(-mean); product *= this.uniform()) count++;
    return count;
  }

  /** A positive amount with a long tail. */
  around(median: number, spread: number): number {
    return Math.round(median * Math.exp(spread * this.normal()));
  }

  sometimesMissing(value: number): number | string {
    return this.uniform() < 0.03 ? '' : value;
  }

  /** Columns that have nothing to do with the target. */
  noise(name: string, count: number): Row {
    return Object.fromEntries(Array.from({ length: count }, (_, k) => [`${name} ${k + 1}`, this.normal().toFixed(2)]));
  }
}
