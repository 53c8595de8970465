import { count } from '../../messages/wording.js';
import { isMissing, isNumber } from '../../tables/cells/numbers.js';
import { badInput, LIMITS } from '../limits.js';
import { type Quoting, type Split, splitPlainly, splitQuoted } from './quoting.js';

export interface CsvRecord {
  /** Trimmed, and without their quotes. */
  cells: string[];
  /** The lines on which the record starts and ends. */
  line: number;
  lastLine: number;
}

/** How many records are remembered, to tell what a row looks like. */
const RECENT = 32;

/**
 * Gathers lines into records. A quoted cell may span lines. But a quote is a stray, and an ordinary character, if the lines
 * that it would swallow are rows themselves.
 */
export class RecordSplitter {
  /** The lines of a record whose last cell is still open, and what has been made of them. */
  #open?: { line: number; lines: string[]; cells: string[]; partial: string };
  /** The cells of each, or a plain line that has yet to be split. */
  readonly #recent: (string[] | string)[] = [];
  #seen = 0;
  /** The lines on which a quote was taken for a stray. */
  readonly strays: number[] = [];

  /** Without a `quoting`, the first line that fits only one kind decides. Without a `width`, the last record gives it. */
  constructor(
    private readonly delimiter: string,
    private readonly take: (record: CsvRecord, text: string) => void,
    private quoting?: Quoting,
    private readonly width?: number,
  ) {}

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  /** Hears of some plain lines that went past it. */
  passed(lines: number, lineAt: (k: number) => string): void {
    for (let k = Math.max(0, lines - RECENT); k < lines; k++) this.#recent[(this.#seen + k) % RECENT] = lineAt(k);
    this.#seen += lines;
  }

  push(text: string, line: number): void {
    const open = this.#open;
    if (!open && (this.quoting === 'none' || !text.includes('"'))) {
      this.#give({ cells: splitPlainly(text, this.delimiter), line, lastLine: line }, text);
      return;
    }
    const split = this.#split(text, open?.partial);
    const held = open ?? { line, lines: [], cells: [], partial: '' };
    held.lines.push(text);
    held.cells = open ? open.cells.concat(split.cells) : split.cells;
    held.partial = split.open ?? '';
    this.#open = held;
    if (split.isBroken) this.#retry(`a quote opens, and closes in the middle of a cell on line ${line}`);
    else if (held.partial.length > LIMITS.lineBytes)
      this.#retry(`a quote opens and is not closed within ${count(LIMITS.lineBytes)} characters`);
    else if (split.open !== undefined) return;
    else if (this.#isStray(held.lines, held.cells)) this.#retry('');
    else {
      this.#open = undefined;
      this.#give({ cells: held.cells, line: held.line, lastLine: line }, held.lines[0]);
    }
  }

  finish(): void {
    while (this.#open) this.#retry('a quote opens and is never closed');
  }

  #give(record: CsvRecord, text: string): void {
    if (record.cells.length > 1 || record.cells[0] !== '') this.#recent[this.#seen++ % RECENT] = record.cells;
    this.take(record, text);
  }

  #split(text: string, partial?: string): Split {
    const split = splitQuoted(text, this.delimiter, this.quoting ?? 'doubled', partial);
    const isClean = ({ open, isIrregular }: Split) => open === undefined && !isIrregular;
    if (this.quoting || !text.includes('\\"')) return split;
    const other = splitQuoted(text, this.delimiter, 'backslash', partial);
    if (isClean(split) !== isClean(other)) this.quoting = isClean(split) ? 'doubled' : 'backslash';
    return this.quoting === 'backslash' || (split.isIrregular && !other.isIrregular) ? other : split;
  }

  get #width(): number | undefined {
    return this.width ?? this.#recent[(this.#seen - 1) % RECENT]?.length;
  }

  /** A line's cells if its quotes end with it, or else with none of them special. Undefined if that is no row. */
  #asRow(text: string): string[] | undefined {
    const { cells, open } = splitQuoted(text, this.delimiter, this.quoting ?? 'doubled');
    return [open === undefined ? cells : [], splitPlainly(text, this.delimiter)].find(
      ({ length }) => length === this.#width,
    );
  }

  #isStray(lines: string[], cells: string[]): boolean {
    if (this.quoting === 'backslash' || (lines.length === 1 && cells.length >= (this.#width ?? 0))) return false;
    const rows: string[][] = [];
    for (const text of lines) {
      const row = this.#asRow(text);
      if (row) rows.push(row);
      else if (text.trim() !== '') return false;
    }
    if (cells.length !== this.#width) return true;
    // The first record may be a header.
    const known = this.#recent
      .slice(Number(this.#seen <= RECENT))
      .map((it) => (typeof it === 'string' ? splitQuoted(it, this.delimiter, 'doubled').cells : it))
      .filter(({ length }) => length === cells.length);
    const verdicts = cells.flatMap((cell, at) => {
      if (cell.includes('\n')) return [];
      const [usual, found] = [known, rows].map((some) => some.map((row) => row[at]).filter((it) => !isMissing(it)));
      if (usual.every(isNumber) && (usual.length > 0 || found.every(isNumber)))
        return found.length > 1 ? found.every(isNumber) : [];
      const values = new Set(usual);
      return usual.length >= 4 && 2 * values.size <= usual.length
        ? 2 * found.filter((it) => values.has(it)).length > found.length
        : [];
    });
    return verdicts.length > 0 ? verdicts.every(Boolean) : cells.length > 1 && rows.length > 2;
  }

  /** Takes the open record's first line as a row by itself, and reads the others again. Throws `fault` if it is no row. */
  #retry(fault: string): void {
    const { line, lines } = this.#open ?? { line: 0, lines: [] };
    this.#open = undefined;
    const cells = this.#asRow(lines[0]);
    if (!cells) throw badInput(`line ${line}: ${fault}; mend it, or set \`quote\` none`);
    this.strays.push(line);
    this.#give({ cells, line, lastLine: line }, lines[0]);
    for (let k = 1; k < lines.length; k++) this.push(lines[k], line + k);
  }
}

export const isBlank = ({ cells }: CsvRecord): boolean => cells.every((cell) => cell === '');

/** Whether a record has `width` cells, not counting empty ones past them. */
export const hasWidth = ({ cells }: CsvRecord, width: number): boolean =>
  cells.length === width || (cells.length > width && cells.slice(width).every((cell) => cell === ''));
