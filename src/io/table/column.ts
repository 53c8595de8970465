import { isMissing, isNumber, MISSING, readNumber } from '../../tables/cells/numbers.js';
import { keyOf, sampleOf } from '../../tables/levels.js';
import type { Coded } from '../../tables/table.js';
import { ABSENT, TextMap } from '../../tables/text-map.js';
import { trimmed, withRoom } from '../arrays.js';
import { checkLimit, LIMITS } from '../limits.js';
import type { Batch } from './batch.js';
import { isLongWhole, MOST_SPELLINGS } from './long-numbers.js';
import { NumberCells } from './numbers.js';

/** What a string and its entry in a `TextMap` take, beside its characters. */
const LEVEL_BYTES = 64;

/** A column's cells as codes of their distinct texts. */
export class TextCells {
  codes = new Int32Array(0);
  rows = 0;
  /** About what the levels take. */
  textBytes = 0;
  readonly #codes = new TextMap();
  /** As `Levels` would give them. */
  readonly levels: string[] = [];

  reserve(extra: number, shareRead = 0): void {
    this.codes = withRoom(this.codes, this.rows, extra, shareRead);
  }

  add(cell: string): void {
    this.codes[this.rows++] = this.#codes.get(cell) ?? this.#admit(cell);
  }

  /** Adds a column's cells from row `from` on, until there are more than `most` levels. Gives the row after the last. */
  addAll(batch: Batch, column: number, from: number, most: number): number {
    const { units, bounds, width, rows } = batch;
    const { codes } = this;
    const known = this.#codes;
    const shift = this.rows - from;
    let row = from;
    for (let at = 2 * (from * width + column); row < rows; at += 2 * width) {
      const code = known.find(units, bounds[at], bounds[at + 1]);
      codes[shift + row] = code === ABSENT ? this.#admit(batch.copyOf(row, column)) : code;
      row++;
      if (code === ABSENT && this.levels.length > most) break;
    }
    this.rows = shift + row;
    return row;
  }

  /** For the cell that has just been missed. */
  #admit(cell: string): number {
    const [codes, key] = [this.#codes, keyOf(cell)];
    if (key === cell) {
      const code = isMissing(cell) ? -1 - MISSING.indexOf(cell) : this.#newLevel(cell);
      codes.addMissed(cell, code);
      return code;
    }
    const code = codes.get(key) ?? this.#newLevel(cell.normalize());
    codes.set(key, code);
    codes.set(cell, code);
    return code;
  }

  #newLevel(text: string): number {
    this.textBytes += LEVEL_BYTES + text.length;
    checkLimit(this.levels.length + 1, LIMITS.levels, 'distinct texts in one column');
    return this.levels.push(text) - 1;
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
    // What a level says of the column is noted at its first cell. Only a word or a doubtful number is noted at each.
    const values = new Float64Array(levels.length).fill(Number.NaN);
    for (let row = 0; row < this.rows; row++) {
      const code = codes[row];
      if (code < 0) cells.addMissing();
      else if (!Number.isNaN(values[code])) cells.addNumber(values[code]);
      else {
        const reading = readings[code];
        cells.addReading(levels[code], reading);
        if (reading && !reading.ambiguous) values[code] = reading.value;
      }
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

  add(batch: Batch, column: number, shareRead: number): void {
    this.cells.reserve(batch.rows, shareRead);
    for (let row = 0; row < batch.rows; ) {
      const { cells } = this;
      row = cells.addAll(batch, column, row, this.spellingLimit);
      if (cells instanceof TextCells && cells.levels.length > this.spellingLimit) this.reconsider(cells);
    }
  }

  private reconsider(cells: TextCells): void {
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
