import { count } from '../../messages/wording.js';
import { badInput, LIMITS } from '../limits.js';

export interface CsvRecord {
  /** Trimmed, and without their quotes. */
  cells: string[];
  /** The lines on which the record starts and ends. */
  line: number;
  lastLine: number;
}

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';
/** The delimiter of a file with one column: no line holds it. */
export const NONE = '\n';

/**
 * Splits lines into records as RFC 4180 does, and also takes spaces around a quoted cell and runs of spaces as the
 * delimiter. A quote inside a cell, or one that closes before the cell ends, is an ordinary character.
 */
export class RecordSplitter {
  /** A record whose last cell has an open quote, and that cell so far. */
  private open?: CsvRecord;
  private partial = '';

  constructor(private readonly delimiter: string) {}

  /** The record that this line completes, if any. */
  push(text: string, line: number): CsvRecord | undefined {
    if (this.open || text.includes('"')) return this.pushQuoted(text, line);
    const cells = this.delimiter === SPACES ? text.trim().split(/[ \t]+/) : text.split(this.delimiter);
    for (let at = 0; at < cells.length; at++) cells[at] = cells[at].trim();
    return { cells, line, lastLine: line };
  }

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  finish(): void {
    if (this.open) throw badInput(`line ${this.open.line}: a quote opens and is never closed`);
  }

  private pushQuoted(text: string, line: number): CsvRecord | undefined {
    let continued = this.open !== undefined;
    const record = { cells: [], line, ...this.open, lastLine: line };
    this.open = undefined;
    for (let at = 0; ; continued = false) {
      if (!continued) at = this.skipPadding(text, at);
      let end = -1;
      if (continued || text[at] === '"') {
        const from = continued ? 0 : at + 1;
        const close = closingQuote(text, from);
        const inside =
          (continued ? this.partial : '') + text.slice(from, close < 0 ? undefined : close).replaceAll('""', '"');
        if (close < 0) return this.holdOpen(record, inside);
        end = this.cellEnd(text, close + 1);
        if (text.slice(close + 1, end).trim() === '') record.cells.push(inside.trim());
        else if (!continued) end = -1;
        else throw badInput(`line ${record.line}: a quote opens, and closes in the middle of a cell on line ${line}`);
      }
      if (end < 0) {
        end = this.cellEnd(text, at);
        record.cells.push(text.slice(at, end).trim());
      }
      if (end === text.length || (this.delimiter === SPACES && this.skipPadding(text, end) === text.length))
        return record;
      at = end + 1;
    }
  }

  private holdOpen(record: CsvRecord, inside: string): undefined {
    if (inside.length > LIMITS.lineBytes) {
      throw badInput(
        `line ${record.line}: a quote opens and is not closed within ${count(LIMITS.lineBytes)} characters`,
      );
    }
    this.open = record;
    this.partial = `${inside}\n`;
    return undefined;
  }

  private skipPadding(text: string, from: number): number {
    let at = from;
    while (text[at] === ' ' || (text[at] === '\t' && this.delimiter !== '\t')) at++;
    return at;
  }

  private cellEnd(text: string, from: number): number {
    let end = from;
    if (this.delimiter !== SPACES) end = text.indexOf(this.delimiter, from);
    else while (end < text.length && text[end] !== ' ' && text[end] !== '\t') end++;
    return end < 0 ? text.length : end;
  }
}

/** The next quote that is not one of a pair, or -1. */
function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

export const isBlank = ({ cells }: CsvRecord): boolean => cells.every((cell) => cell === '');

/** Whether a record has `width` cells, not counting empty ones past them. */
export const hasWidth = ({ cells }: CsvRecord, width: number): boolean =>
  cells.length === width || (cells.length > width && cells.slice(width).every((cell) => cell === ''));
