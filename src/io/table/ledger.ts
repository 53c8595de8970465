// The running sums of a table's columns, against which a row is checked for being a total.
import type { Table } from '../../tables/table.js';

/** Sums are kept for the last few columns of numbers. */
const SUMMED_COLUMNS = 16;
/** How many groups a total may span, unless it spans the whole table. */
const MOST_GROUPS = 200;
/** A sheet that is saved as text has its numbers rounded as they were shown. */
const ROUNDING = 2e-3;

/** For each column, the sum of its numbers so far, and how many there were. */
interface Tally {
  sums: Float64Array;
  counts: Float64Array;
}

const copyOf = ({ sums, counts }: Tally): Tally => ({ sums: sums.slice(), counts: counts.slice() });

export class Ledger {
  readonly #places: number[] = [];
  readonly #columns: Float64Array[] = [];
  readonly #tally: Tally;
  /** The tally at the start of the table, and after each total. */
  readonly #starts: Tally[];
  #isInGroup: boolean;

  /** For a part of a table. It goes on from the ledger of the part before, and leaves that as it is. */
  constructor({ columns }: Table, width: number, before?: Ledger) {
    for (let at = columns.length - 1; at >= 0 && this.#places.length < SUMMED_COLUMNS; at--) {
      const column = columns[at];
      if (column.kind !== 'number' || column.values.every(Number.isNaN)) continue;
      this.#places.push(at);
      this.#columns.push(column.values);
    }
    this.#tally = before ? copyOf(before.#tally) : { sums: new Float64Array(width), counts: new Float64Array(width) };
    this.#starts = before ? [...before.#starts] : [copyOf(this.#tally)];
    this.#isInGroup = before ? before.#isInGroup : false;
  }

  add(row: number): void {
    const { sums, counts } = this.#tally;
    for (let k = 0; k < this.#places.length; k++) {
      const value = this.#columns[k][row];
      if (!Number.isFinite(value)) continue;
      sums[this.#places[k]] += value;
      counts[this.#places[k]]++;
      this.#isInGroup = true;
    }
  }

  endGroup(): void {
    this.#isInGroup = false;
    if (this.#starts.push(copyOf(this.#tally)) > MOST_GROUPS) this.#starts.splice(1, 1);
  }

  /** Whether a row lacks the numbers that other rows have. */
  isBlank(row: number): boolean {
    return this.#columns.length > 0 && this.#columns.every((values) => Number.isNaN(values[row]));
  }

  /** Whether half of a row's numbers are the sums, or the means, of the last groups. Others may be years or ratios. */
  addsUp(row: number, areMeans: boolean): boolean {
    const { sums, counts } = this.#tally;
    // A total that follows a row of data closes that row's group, or the table. One that follows a total may go further back.
    const starts = this.#isInGroup ? [this.#starts[0], this.#starts[this.#starts.length - 1]] : this.#starts;
    return starts.some((start) => {
      let [numbers, matches] = [0, 0];
      for (const [k, at] of this.#places.entries()) {
        const [value, sum] = [this.#columns[k][row], sums[at] - start.sums[at]];
        if (Number.isNaN(value) || (value === 0 && sum === 0)) continue;
        const expected = areMeans ? sum / (counts[at] - start.counts[at]) : sum;
        numbers++;
        if (Math.abs(value - expected) <= ROUNDING * Math.abs(expected)) matches++;
      }
      return matches > 0 && 2 * matches >= numbers;
    });
  }

  /** The stricter test for a row without a label: all its numbers are exact sums, of the last group or of the table. */
  holdsSums(row: number): boolean {
    return (
      this.#holdsSumsSince(this.#starts[this.#starts.length - 1], row) || this.#holdsSumsSince(this.#starts[0], row)
    );
  }

  #holdsSumsSince(start: Tally, row: number): boolean {
    const { sums, counts } = this.#tally;
    let matches = 0;
    for (let k = 0; k < this.#places.length; k++) {
      const at = this.#places[k];
      const value = this.#columns[k][row];
      if (Number.isNaN(value)) continue;
      if (!(Math.abs(sums[at] - start.sums[at] - value) <= 1e-6 * Math.abs(value))) return false;
      // A sum of 0 or 1 is too easily met by chance.
      if (counts[at] - start.counts[at] > 2 && value !== 0 && Math.abs(value) !== 1) matches++;
    }
    return matches > 1;
  }
}
