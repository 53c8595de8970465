import { detached } from '../../tables/levels.js';
import { unitsOf } from '../../tables/text-map.js';
import { withRoom } from '../arrays.js';
import { Byte, DecimalReader } from '../decimal.js';
import type { Passage } from '../text.js';
import { type Quoting, SPACES } from './quoting.js';

const LINE = /[^\r\n]*/y;

const isLineEnd = (unit: number) => unit === Byte.LineFeed || unit === Byte.Return;

/** True of all that `trim` removes, and of little else. */
const mayBeSpace = (unit: number) =>
  unit <= Byte.Space || (unit >= 0xa0 && (unit === 0xa0 || unit === 0xfeff || isWideSpace(unit)));
const isWideSpace = (unit: number) => unit >= 0x1680 && unit <= 0x3000 && /\s/.test(String.fromCharCode(unit));

/**
 * The rows of one passage, on their way to the columns. A cell is a stretch of the passage's units, so none needs a
 * string. The cells of a row that comes as a record are written after the passage.
 */
export class Batch {
  rows = 0;
  units = new Uint16Array(0);
  /** Where each cell starts and ends, row after row. */
  bounds = new Int32Array(0);
  /** Each row's line in the file. */
  lines = new Int32Array(0);
  readonly decimals = new DecimalReader((from, to) => this.#text.slice(from, to));
  #text = '';
  /** Where each plain row's line starts. */
  #starts = new Int32Array(0);
  /** Where the next line starts, and the one after it once `splitLine` has found that. */
  #at = 0;
  #next = 0;
  #added: string[] = [];
  #length = 0;
  readonly #delimiter: number;
  readonly #areSpaces: boolean;
  readonly #quote: number;

  constructor(
    readonly width: number,
    delimiter: string,
    quoting?: Quoting,
  ) {
    this.#delimiter = delimiter.charCodeAt(0);
    this.#areSpaces = delimiter === SPACES;
    this.#quote = quoting === 'none' ? -1 : Byte.Quote;
  }

  /** Forgets the rows, and goes to the first line of a passage. */
  open({ text, ascii }: Passage): void {
    [this.#text, this.#length, this.#added, this.#at, this.rows] = [text, text.length, [], 0, 0];
    this.units = withRoom(this.units, 0, text.length);
    if (ascii) this.units.set(ascii);
    else unitsOf(text, this.units);
  }

  /** Makes the cells of the records readable. */
  close(): void {
    if (this.#added.length === 0) return;
    const [from, added] = [this.#text.length, `${this.#added.join('\n')}\n`];
    this.units = unitsOf(added, withRoom(this.units, from, added.length), from) as Uint16Array<ArrayBuffer>;
    this.#text += added;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#text.length;
  }

  cell(row: number, column: number): string {
    const at = 2 * (row * this.width + column);
    return this.#text.slice(this.bounds[at], this.bounds[at + 1]);
  }

  /** A cell that does not keep the passage alive. A short slice is a copy already, and one of units takes the least memory. */
  copyOf(row: number, column: number): string {
    const at = 2 * (row * this.width + column);
    const [from, to] = [this.bounds[at], this.bounds[at + 1]];
    if (to - from < 13) return this.#text.slice(from, to);
    if (to - from > 64) return detached(this.#text.slice(from, to));
    const units = new Array(to - from);
    for (let k = from; k < to; k++) units[k - from] = this.units[k];
    return String.fromCharCode.apply(null, units);
  }

  /** The whole line of a plain row. */
  lineOf(row: number): string {
    return this.#lineFrom(this.#starts[row]);
  }

  /** Gives the next line as it stands, and goes past it. */
  skipLine(): string {
    const line = this.#lineFrom(this.#at);
    this.#at = this.#pastLineEnd(this.#at + line.length);
    return line;
  }

  /**
   * If the next line is plain, finds its cells as those of the next row. It is plain if it has a row's cells, if each
   * quote is at an end of its cell and none may be escaped, and if only spaces and tabs need trimming.
   */
  splitLine(): boolean {
    if (this.isAtEnd) return false;
    this.#makeRoom();
    const { units, bounds } = this;
    const delimiter = this.#delimiter;
    const areSpaces = this.#areSpaces;
    const quote = this.#quote;
    const other = areSpaces ? Byte.Tab : delimiter;
    const padding = delimiter === Byte.Tab ? Byte.Space : Byte.Tab;
    const highest = Math.max(delimiter, Byte.Quote);
    const last = 2 * (this.rows + 1) * this.width;
    for (let at = this.#at, cell = last - 2 * this.width; ; at++) {
      let unit = units[at];
      while (unit === Byte.Space || unit === padding) unit = units[++at];
      let start = at;
      let end = at;
      if (unit === quote) {
        start++;
        do unit = units[++at];
        while (unit > Byte.Quote ? unit !== Byte.Backslash : unit !== Byte.Quote && !isLineEnd(unit));
        if (unit !== quote) return false;
        end = at;
        unit = units[++at];
      } else {
        while (unit > highest || !(unit === delimiter || unit === other || unit === quote || isLineEnd(unit)))
          unit = units[++at];
        end = at;
      }
      if (start < end && (mayBeSpace(units[start]) || mayBeSpace(units[end - 1]))) {
        while (start < end && units[start] === Byte.Space) start++;
        while (start < end && (units[end - 1] === Byte.Space || units[end - 1] === Byte.Tab)) end--;
        if (start < end && (mayBeSpace(units[start]) || mayBeSpace(units[end - 1]))) return false;
      }
      if (cell < last) {
        bounds[cell++] = start;
        bounds[cell++] = end;
      } else if (start < end) return false;
      if (unit !== delimiter && unit !== other && !isLineEnd(unit)) return false;
      if (areSpaces && !isLineEnd(unit)) {
        while (units[at + 1] === Byte.Space || units[at + 1] === Byte.Tab) at++;
        if (isLineEnd(units[at + 1])) unit = units[++at];
      }
      if (!isLineEnd(unit)) continue;
      this.#next = this.#pastLineEnd(at);
      return cell === last;
    }
  }

  /** Makes a row of the line that has just been split, and goes past it. */
  takeLine(line: number): void {
    this.#starts[this.rows] = this.#at;
    this.lines[this.rows++] = line;
    this.#at = this.#next;
  }

  add(cells: string[], line: number): void {
    this.#makeRoom();
    for (let column = 0, at = 2 * this.rows * this.width; column < this.width; column++) {
      this.#added.push(cells[column]);
      this.bounds[at++] = this.#length;
      this.bounds[at++] = this.#length + cells[column].length;
      this.#length += cells[column].length + 1;
    }
    this.lines[this.rows++] = line;
  }

  #makeRoom(): void {
    if (this.rows < this.lines.length) return;
    this.lines = withRoom(this.lines, this.rows, 1);
    const more = this.lines.length - this.rows;
    this.#starts = withRoom(this.#starts, this.rows, more);
    this.bounds = withRoom(this.bounds, 2 * this.rows * this.width, 2 * more * this.width);
  }

  #lineFrom(start: number): string {
    LINE.lastIndex = start;
    LINE.test(this.#text);
    return this.#text.slice(start, LINE.lastIndex);
  }

  #pastLineEnd(at: number): number {
    return at + (this.units[at] === Byte.Return && this.#text[at + 1] === '\n' ? 2 : 1);
  }
}
