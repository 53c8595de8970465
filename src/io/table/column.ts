import { isNumber, readNumber } from '../../tables/cells/numbers.js';
import { Levels, sampleOf } from '../../tables/levels.js';
import type { Coded } from '../../tables/table.js';
import { trimmed, withRoom } from '../arrays.js';
import { checkLimit, LIMITS } from '../limits.js';
import { isLongWhole, MOST_SPELLINGS } from './long-numbers.js';
import { NumberCells } from './numbers.js';

/** What a string and its entry in a Map take, beside its characters. */
const LEVEL_BYTES = 64;

/** A column's cells as codes of their distinct texts. */
export class TextCells {
  codes = new Int32Array(0);
  rows = 0;
  /** About what the levels take. */
  textBytes = 0;
  readonly #levels = new Levels();
  readonly levels = this.#levels.texts;

  reserve(extra: number, shareRead = 0): void {
    this.codes = withRoom(this.codes, this.rows, extra, shareRead);
  }

  add(cell: string): void {
    const known = this.levels.length;
    this.codes[this.rows++] = this.#levels.codeOf(cell);
    if (this.levels.length === known) return;
    this.textBytes += LEVEL_BYTES + cell.length;
    checkLimit(this.levels.length, LIMITS.levels, 'distinct texts in one column');
  }

  coded(): Coded {
    const codes = trimmed(this.codes, this.rows);
    return { codes: this.levels.length < 2 ** 15 ? new Int16Array(codes) : codes, levels: this.levels };
  }

  /** The same cells as numbers, with room for as many more as this has. Each level is parsed once. */
  asNumbers(): NumberCells {
    const { codes, levels } = this;
    const readings = levels.map(readNumber);
    const cells = new NumberCells();
    cells.reserve(codes.length);
    for (let row = 0; row < this.rows; row++) {
      if (codes[row] < 0) cells.addMissing();
      else cells.addReading(levels[codes[row]], readings[codes[row]]);
    }
    return cells;
  }

  /** A quick no for a column of words, which spares `asNumbers` its work. */
  mayBeNumeric(): boolean {
    return this.levels.length === 0 || sampleOf(this.levels, 5000).some(isNumber);
  }
}

/** What a column proved to hold: numbers, text, or numbers with their spelling. */
export type Gathered = { numbers: NumberCells; text?: TextCells } | { numbers?: undefined; text: TextCells };

/** Gathers a column of unknown type. It keeps the text until there are too many distinct numbers for labels. */
export class ColumnBuilder {
  private cells: TextCells | NumberCells = new TextCells();

  /** `declared` says that the column is text, whatever it holds. */
  constructor(
    readonly declared: boolean,
    private spellingLimit: number,
  ) {}

  reserve(extra: number, shareRead = 0): void {
    this.cells.reserve(extra, shareRead);
  }

  /** About what it holds. */
  get bytes(): number {
    const { cells } = this;
    return 8 * cells.rows + (cells instanceof TextCells ? cells.textBytes : LEVEL_BYTES * cells.words.length);
  }

  /** For the rows after these. A column that has had too many distinct cells is not tried again. */
  next(): ColumnBuilder {
    const next = new ColumnBuilder(this.declared, this.spellingLimit);
    if (this.cells instanceof NumberCells && this.cells.isNumeric())
      next.cells = Object.assign(new NumberCells(), { padding: this.cells.padding });
    else if (this.cells instanceof NumberCells) next.spellingLimit = Infinity;
    return next;
  }

  add(cell: string): void {
    const { cells } = this;
    cells.add(cell);
    if (cells instanceof NumberCells || cells.levels.length <= this.spellingLimit) return;
    const holdsIds = this.spellingLimit < MOST_SPELLINGS && cells.levels.some(isLongWhole);
    if (!holdsIds) this.cells = this.numbersOf(cells) ?? cells;
    this.spellingLimit = holdsIds ? MOST_SPELLINGS : Infinity;
  }

  private numbersOf(text: TextCells): NumberCells | undefined {
    const numbers = !this.declared && text.mayBeNumeric() ? text.asNumbers() : undefined;
    return numbers?.isNumeric() ? numbers : undefined;
  }

  finish(): Gathered {
    const { cells } = this;
    if (cells instanceof TextCells) {
      const numbers = this.numbersOf(cells);
      return numbers ? { numbers, text: cells } : { text: cells };
    }
    if (cells.isNumeric()) return { numbers: cells };
    // Codes that were all digits for thousands of rows. Their spelling is gone, but categories also match by value.
    const text = new TextCells();
    text.reserve(cells.rows);
    for (let row = 0, word = 0; row < cells.rows; row++) {
      text.add(cells.wordRows[word] === row ? cells.words[word++] : String(cells.values[row]).replace('NaN', ''));
    }
    return { text };
  }
}
