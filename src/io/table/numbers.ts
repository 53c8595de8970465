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

export interface Example {
  row: number;
  text: string;
}

const MARK_CODES = { '.': 1, ',': 2 };

/** Number(), but several times as fast on a plain decimal of up to 15 digits, where one division rounds correctly. */
function parseShort(cell: string): number {
  if (cell.length > 15) return Number(cell);
  const isNegative = cell.charCodeAt(0) === 45;
  let digits = 0;
  let mantissa = 0;
  let scale = 0;
  for (let at = isNegative ? 1 : 0; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - 48;
    if (digit >>> 0 < 10) {
      mantissa = mantissa * 10 + digit;
      scale *= 10;
      digits++;
    } else if (cell[at] === '.' && scale === 0) scale = 1;
    else return Number(cell);
  }
  return digits === 0 ? Number.NaN : (isNegative ? -mantissa : mantissa) / (scale || 1);
}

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

  add(cell: string): void {
    const value = parseShort(cell);
    // Number() also takes 0x1f and 0b11. A point needs no second look once the column has proved it decimal.
    const isPlain = Number.isFinite(value) && !(cell[0] === '0' && cell[1] >= (this.padding ? ':' : '0'));
    if (isPlain && (this.proof['.'] || !cell.includes('.'))) {
      this.values[this.rows++] = value;
      this.numbers++;
    } else if (isMissing(cell)) this.addMissing();
    else this.addReading(cell, readNumber(cell));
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
