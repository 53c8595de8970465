import { quote } from '../../messages/wording.js';
import { isMissing, isNumber, isPlaceholder, isWord } from '../../tables/cells/numbers.js';
import { badInput } from '../limits.js';
import { type CsvRecord, hasWidth } from './records.js';

const sameCells = (a: string[], b: string[]) => a.length === b.length && a.every((cell, at) => cell === b[at]);

/** What the later rows of a sample say about each column. The first rows are judged against it. */
export class Profile {
  /** Rows that are surely data. */
  readonly body: string[][];
  /** The columns that hold mostly numbers. */
  readonly numeric: Set<number>;
  /** The number of columns with anything in them. */
  readonly used: number;

  constructor(
    private readonly records: CsvRecord[],
    width: number,
  ) {
    const rows = records.filter((record) => hasWidth(record, width)).map(({ cells }) => cells);
    this.body = rows.slice(rows.length >> 1).slice(-Math.max(5, Math.floor(10_000 / width)));
    const columns = Array.from({ length: width }, (_, at) => at);
    const times = (at: number, holds: (cell: string) => boolean) => this.body.filter((row) => holds(row[at])).length;
    this.numeric = new Set(columns.filter((at) => times(at, isNumber) > times(at, isWord)));
    this.used = columns.filter((at) => times(at, (cell) => cell !== '') > 0).length;
  }

  /** A record's cells of some kind that stand over columns of numbers. */
  overNumbers({ cells }: CsvRecord, holds: (cell: string) => boolean): string[] {
    return cells.filter((cell, at) => this.numeric.has(at) && holds(cell));
  }

  hasOnlyWordsOverNumbers(record: CsvRecord): boolean {
    return this.overNumbers(record, isWord).length > 0 && this.overNumbers(record, isNumber).length === 0;
  }

  /** The rows below a record, without repeats of it. */
  private below(record: CsvRecord): string[][] {
    return this.records
      .filter(({ line, cells }) => line > record.line && !sameCells(cells, record.cells))
      .map(({ cells }) => cells);
  }

  /** Of a record's words over columns of text: the columns in which they come again, as values do, and the others. */
  private echoes(record: CsvRecord): { again: number[]; once: number[] } {
    const below = this.below(record);
    const places = [...record.cells.keys()].filter((at) => !this.numeric.has(at) && isWord(record.cells[at]));
    const comesAgain = (at: number) => below.some((row) => row[at] === record.cells[at]);
    return { again: places.filter(comesAgain), once: places.filter((at) => !comesAgain(at)) };
  }

  /** Whether a record gives units: words or dashes wherever numbers belong, and no value of any other column. */
  isUnitsRow(record: CsvRecord): boolean {
    const units = this.overNumbers(record, (cell) => !isMissing(cell) && (isWord(cell) || isPlaceholder(cell)));
    if (this.overNumbers(record, isNumber).length > 0 || this.echoes(record).again.length > 0) return false;
    return (
      (units.length > 1 && (units.some(isWord) || record.cells.every((cell) => /^[-–—=]+$/.test(cell)))) ||
      /^[[(].*[\])]$/.test(units[0] ?? '')
    );
  }

  /** Whether a record names the columns. Throws where it could as well be data. */
  isHeader(record: CsvRecord): boolean {
    const below = this.below(record);
    if (below.length === 0) return !record.cells.some(isNumber);
    const { again, once } = this.echoes(record);
    if (this.numeric.size === 0) return 3 * again.length <= once.length;

    const words = this.overNumbers(record, isWord).length;
    const numbers = this.overNumbers(record, isNumber);
    if (numbers.length === 0) return words + once.length > again.length;
    if (words > numbers.length) return true;
    if (again.length > 0) return false;

    // Numbers may be names too: years, wavelengths, or the 0, 1, 2 of a data frame.
    const filled = record.cells.filter(Boolean).length;
    const countsUp = numbers.length > 1 && numbers.every((cell, k) => cell === String(Number(numbers[0]) + k));
    const isNear = (row: string[], at: number) => {
      const distance = Math.abs(Number(row[at]) - Number(record.cells[at]));
      return Number.isInteger(distance) && distance < 100;
    };
    const places = [...this.numeric].filter((at) => isNumber(record.cells[at] ?? ''));
    const standsOut = countsUp && !below.some((row) => places.every((at) => isNear(row, at)));
    if ((countsUp && words > 0) || (standsOut && (once.length > 0 || record.cells[0] === ''))) return true;

    // A data frame without names has 0, 1, 2 and so on. As data, some of those would be alone in their columns.
    const isRange =
      countsUp && numbers[0] === '0' && numbers.length > 2 && numbers.length >= filled && below.length >= 10;
    const isRare = isRange && !below.some((row) => places.every((at) => row[at] === record.cells[at]));
    if (
      isRare &&
      !standsOut &&
      (numbers.length > 5 || places.some((at) => below.every((row) => row[at] !== record.cells[at])))
    )
      return true;

    const hasFewValues = (at: number) =>
      below.length >= 20 && new Set(below.map((row) => row[at])).size <= below.length / 10;
    if (
      words === 0 &&
      !once.some(hasFewValues) &&
      !(standsOut && numbers.length > 2) &&
      !(isRare && numbers.length > 3)
    )
      return false;
    const start = quote(record.cells.slice(0, 4).join(', '));
    throw badInput(`line ${record.line} could be names or data (it starts with ${start}); say which with \`header\``);
  }
}
