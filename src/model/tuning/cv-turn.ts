// Where a cross-validation's curve has turned, so that weaker penalties are not worth their fits.
import { isCounted, type Metric, noiseOf, type Scorer } from './cv-curve.js';

/** A rise of so many times the noise leaves no doubt. */
const CLEAR = 3;
/** A smaller rise has to last for this share of the grid. */
const PATIENCE = 1 / 16;

/** Of equal errors the last, since a curve that is flat has not turned. */
export const bestOf = (errors: number[]): number => errors.lastIndexOf(Math.min(...errors));

/** The errors along a path that the folds have followed to different lengths. Each step is the mean of those that took it. */
export class Trend {
  readonly #steps: { total: number; weight: number; folds: number }[] = [];

  /** How far the furthest fold has got. */
  get length(): number {
    return this.#steps.length;
  }

  /** A fold's error changed by this much on its way to a place. It is NaN if the fold has no such error. */
  add(place: number, change: number, weight: number): void {
    this.#steps[place] ??= { total: 0, weight: 0, folds: 0 };
    const step = this.#steps[place];
    step.folds++;
    if (Number.isNaN(change)) return;
    step.total += weight * change;
    step.weight += weight;
  }

  foldsAt(place: number): number {
    return this.#steps[place]?.folds ?? 0;
  }

  errorsBefore(place = Infinity): number[] {
    let error = 0;
    return this.#steps.slice(0, place).map(({ total, weight }) => {
      error += weight && total / weight;
      return error;
    });
  }
}

/** Judges the errors at the first values of a grid. */
export class Turn {
  /** The place at which a scout has seen the curve come down again. */
  #dip = 0;

  constructor(
    private readonly grid: number[],
    private readonly metric: Metric,
    private readonly rows: number,
  ) {}

  /** Whether the last error leaves no doubt. */
  isClear(errors: number[]): boolean {
    return errors.length > this.#dip && this.#rise(errors) > CLEAR;
  }

  /** The same, or that the curve has stayed above its best for a while. A metric that counts rows is too jagged for that. */
  isLikely(errors: number[]): boolean {
    const lasts = errors.length - 1 - bestOf(errors) >= Math.round(PATIENCE * this.grid.length);
    return (lasts && errors.length > this.#dip && !isCounted(this.metric)) || this.isClear(errors);
  }

  /**
   * Whether the curve comes down again, as it does when a weak penalty lets in the difference of two like columns. One
   * fold looks for that in strides that double.
   */
  async dipsAgain(errors: number[], scout: NonNullable<Scorer['scout']>): Promise<boolean> {
    const [{ grid }, { length }] = [this, errors];
    const places: number[] = [];
    for (let place = length - 1, stride = 2; place < grid.length - 1; stride *= 2) {
      place = Math.min(place + stride, grid.length - 1);
      places.push(place);
    }
    const dips = (own: number[]) => this.#rise([...own.slice(0, length), own[own.length - 1]]) < -1;
    const values = places.map((place) => grid[place]);
    const own = await scout(values, (own) => this.#rise(own) <= CLEAR && !dips(own));
    if (dips(own)) this.#dip = places[own.length - length - 1];
    return dips(own);
  }

  /** How much of a curve to keep. Some methods score more than they have to, and the record should not depend on that. */
  lengthOf(errors: number[]): number {
    let length = bestOf(errors) + 1;
    while (length < errors.length && !this.isLikely(errors.slice(0, length))) length++;
    return length;
  }

  /** How far the last error lies above the least before it, in units of the noise. */
  #rise(errors: number[]): number {
    const least = Math.min(...errors.slice(0, -1));
    return (errors[errors.length - 1] - least) / noiseOf(this.metric, least, this.rows) || 0;
  }
}
