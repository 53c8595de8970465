import {
  areStrays,
  isMissing,
  isPadded,
  isPlaceholder,
  type Mark,
  type Reading,
  readNumber,
} from '../../tables/cells/numbers.js';
import { detached } from '../../tables/levels.js';
import { withRoom } from '../arrays.js';
import { Byte } from '../decimal.js';
import type { Batch } from './batch.js';

export interface Example {
  row: number;
  text: string;
}

const MARK_CODES = { '.': 1, ',': 2 };

/** A column's cells read as numbers, with what is needed to settle its decimal mark and whether it is numeric at all. */
export class NumberCells {
  values = new Float64Array(0);
  rows = 0;
  numbers = 0;
  /** The first cell that makes sense under one decimal mark only. */
  readonly proof: Partial<Record<Mark, Example>> = {};
  /** The first cell like 1.234, and the first like 1,234. */
  readonly doubt: Partial<Record<Mark, Example>> = {};
  /** For each such cell, the code of its mark. */
  private doubtful = new Uint8Array(0);
  readonly wordRows: number[] = [];
  readonly words: string[] = [];
  /** The length of the first cell that is digits with a leading zero. */
  padding?: number;

  reserve(extra: number, shareRead = 0): void {
    this.values = withRoom(this.values, this.rows, extra, shareRead);
  }

  /** Adds a column's cells from row `from` on, and gives the row after the last. */
  addAll(batch: Batch, column: number, from: number): number {
    const { units, bounds, width, rows, decimals } = batch;
    for (let row = from, at = 2 * (from * width + column); row < rows; row++, at += 2 * width) {
      const start = bounds[at];
      const end = bounds[at + 1];
      const value = decimals.read(units, start);
      // A leading zero, and a point, need no second look once the column has shown what they mean.
      const isPlain =
        Number.isFinite(value) &&
        decimals.end === end &&
        (decimals.hasPoint ? this.proof['.'] : units[start] !== Byte.Zero || end === start + 1 || this.padding);
      if (isPlain) this.addNumber(value);
      else this.addCell(batch.cell(row, column));
    }
    return rows;
  }

  private addCell(cell: string): void {
    if (isMissing(cell)) this.addMissing();
    else this.addReading(cell, readNumber(cell));
  }

  addNumber(value: number): void {
    this.values[this.rows++] = value;
    this.numbers++;
  }

  addMissing(): void {
    this.values[this.rows++] = Number.NaN;
  }

  addReading(text: string, reading: Reading | undefined): void {
    const row = this.rows++;
    this.values[row] = reading ? reading.value : Number.NaN;
    if (!reading) {
      this.wordRows.push(row);
      this.words.push(detached(text));
      return;
    }
    this.numbers++;
    if (text[0] === '0' && isPadded(text)) this.padding ??= text.length;
    const { mark, ambiguous } = reading;
    if (!mark) return;
    (ambiguous ? this.doubt : this.proof)[mark] ??= { row, text: detached(text) };
    if (!ambiguous) return;
    this.doubtful = withRoom(this.doubtful, this.doubtful.length, row + 1 - this.doubtful.length);
    this.doubtful[row] = MARK_CODES[mark];
  }

  isNumeric(): boolean {
    const { numbers, words, values } = this;
    if (words.length === 0) return true;
    const real = words.filter((word) => !isPlaceholder(word));
    return (
      numbers > 0 &&
      areStrays(
        { cells: real.length, kinds: new Set(real.slice(0, 10_000)).size },
        numbers,
        values.subarray(0, this.rows),
      )
    );
  }

  /** Rereads the doubtful cells written with `mark` as having it between thousands. */
  takeAsThousands(mark: Mark): void {
    for (let row = 0; row < this.rows; row++) {
      if (this.doubtful[row] === MARK_CODES[mark]) this.values[row] = Math.round(this.values[row] * 1000);
    }
  }
}
