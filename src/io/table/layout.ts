import { plural, quote } from '../../data/wording.js';
import type { Job } from '../job.js';
import { badInput } from '../limits.js';
import { isMissing, isNumber, isWord } from './cells.js';
import { sampleRecords, usualWidth } from './delimiter.js';
import { type CsvRecord, hasWidth, isBlank } from './records.js';

/** Where the table lies in a file. */
export interface Layout {
  width: number;
  /** One cell a column, some perhaps empty. */
  header?: string[];
  /** The line of the first row of data. */
  dataLine: number;
}

const filled = ({ cells }: CsvRecord) => cells.filter((cell) => cell !== '').length;
const distinct = ({ cells }: CsvRecord) => new Set(cells.filter((cell) => cell !== '')).size;

/** Finds the header and the first row among the first lines of a file, past titles, comments and a row of units. */
export function findLayout(lines: string[], firstLine: number, delimiter: string, job: Job): Layout {
  const isCommentLine = (line: number) =>
    /^#\s/.test(lines[line - firstLine]) && !lines[line - firstLine].startsWith(`#\t`);
  const all = sampleRecords(lines, firstLine, delimiter).filter((record) => !isBlank(record));
  const records = all.filter(({ line }) => !isCommentLine(line));
  // The header "# of rooms,price", or that of numpy.savetxt, reads as a comment.
  const comment = all.filter(({ line }) => isCommentLine(line) && line < (records[0]?.line ?? 0)).at(-1);
  if (records.length === 0) return { width: 1, dataLine: all[0]?.line ?? firstLine };

  const wide = records.filter(({ cells }) => cells.length > 1);
  const width = usualWidth(wide.length > 0 ? wide : records);
  const shape = new Shape(records, width);
  const { header: stated, skipLines } = job.options;

  let start = skipLines === undefined ? shape.tableStart() : 0;
  // Above a header anything may stand. Above bare data, only a title: a short row there is a row with a fault.
  const couldBeData = (record: CsvRecord) => filled(record) > 1 || !isWord(record.cells[0]);
  if (start > 0 && !(stated ?? shape.isHeader(start)) && records.slice(0, start).some(couldBeData)) {
    start = records.findIndex(couldBeData);
  }
  if (stated !== false && skipLines === undefined && shape.isGroupRow(start)) start++;
  if (start > 0) {
    job.notes.push(
      `skipped ${plural(start, 'line')} above the table, from ${quote(records[0].cells.join(' ').trim())} on`,
    );
  }

  const first = records[start];
  if (comment && stated !== false && start === 0 && !shape.hasNamesOverNumbers(first)) {
    const [names] = sampleRecords([lines[comment.line - firstLine].slice(1)], comment.line, delimiter);
    if (names?.cells.length === width && names.cells.every(isWord))
      return { width, header: names.cells, dataLine: first.line };
  }
  if (!(stated ?? shape.isHeader(start))) {
    if (stated === undefined) job.notes.push(`line ${first.line} reads as data, so the file has no \`header\``);
    return { width, dataLine: first.line };
  }

  let next = start + 1;
  if (records[next + 1] && shape.isUnitsRow(records[next]) && String(records[next].cells) !== String(first.cells)) {
    job.notes.push(`skipped line ${records[next].line}, which has words where numbers belong, as a row of units`);
    next++;
  }
  const header = shape.headerCells(first);
  return {
    width: header.length,
    header,
    dataLine: records[next]?.line ?? records[next - 1].line + 1 + first.cells.join('').split('\n').length - 1,
  };
}

/** What the later rows of the sample say about each column, by which the first rows are judged. */
class Shape {
  private readonly body: string[][];
  /** The columns that hold mostly numbers. */
  private readonly numeric: number[];
  /** The number of columns with anything in them. */
  private readonly used: number;

  constructor(
    private readonly records: CsvRecord[],
    private readonly width: number,
  ) {
    const rows = records.filter((record) => hasWidth(record, width)).map(({ cells }) => cells);
    this.body = rows.slice(rows.length >> 1).slice(-Math.max(5, Math.floor(20_000 / width)));
    const columns = Array.from({ length: width }, (_, at) => at);
    const times = (at: number, holds: (cell: string) => boolean) =>
      this.body.filter((cells) => holds(cells[at])).length;
    this.numeric = columns.filter((at) => times(at, isNumber) > times(at, isWord));
    this.used = columns.filter((at) => times(at, (cell) => cell !== '') > 0).length;
  }

  /** The first record that is as wide as the table and more than half full. */
  tableStart(): number {
    const { records, width } = this;
    const isFull = (record: CsvRecord) =>
      (hasWidth(record, width) || (record.cells.length === width - 1 && width > 2 && record.cells.every(isWord))) &&
      2 * (filled(record) + (record.cells[0] === '' ? 1 : 0)) > this.used;
    const start = Math.max(0, records.findIndex(isFull));
    // In a narrow table, lines of "key,value" are full too. They end where a header follows.
    for (let at = start + 1; at < Math.min(records.length - 1, 30) && filled(records[at - 1]) <= 2; at++) {
      const isSetOff = records[at].line > records[at - 1].line + 1 || filled(records[at]) > 2;
      const isAllWords = records[at].cells.every((cell) => cell === '' || isWord(cell));
      const isRepeat = String(records[at].cells) === String(records[start].cells);
      if (isSetOff && isFull(records[at]) && isAllWords && this.hasNamesOverNumbers(records[at]) && !isRepeat)
        return at;
    }
    return start;
  }

  private overNumbers({ cells }: CsvRecord, holds: (cell: string) => boolean): string[] {
    return this.numeric.map((at) => cells[at] ?? '').filter(holds);
  }

  hasNamesOverNumbers(record: CsvRecord): boolean {
    return this.overNumbers(record, isWord).length > 0 && this.overNumbers(record, isNumber).length === 0;
  }

  isUnitsRow(record: CsvRecord): boolean {
    const words = this.overNumbers(record, isWord);
    const isBracketed = words.every((word) => /^[[(].*[\])]$/.test(word));
    return this.hasNamesOverNumbers(record) && (words.length > 1 || isBracketed);
  }

  /** Names of groups of columns, above a row with more distinct names. */
  isGroupRow(at: number): boolean {
    const [upper, lower, data] = this.records.slice(at, at + 3);
    if (!data || upper.cells.some(isNumber) || !this.hasNamesOverNumbers(lower)) return false;
    return (
      this.overNumbers(lower, isWord).length === this.numeric.length &&
      distinct(lower) > distinct(upper) + (upper.cells[0] === '' && distinct(upper) === this.used - 1 ? 1 : 0)
    );
  }

  /** Whether a record names the columns. Throws where it could as well be data. */
  isHeader(at: number): boolean {
    const record = this.records[at];
    const below = this.records.slice(at + 1).map(({ cells }) => cells);
    if (below.length === 0) return !record.cells.some(isNumber);
    const words = this.overNumbers(record, isWord);
    const numbers = this.overNumbers(record, isNumber);
    const textual = [...record.cells.keys()].filter((k) => !this.numeric.includes(k) && isWord(record.cells[k]));
    const recurring = textual.filter((k) =>
      below.some((cells) => cells[k] === record.cells[k] && String(cells) !== String(record.cells)),
    );

    if (this.numeric.length === 0) return recurring.length <= textual.length / 4;
    if (numbers.length === 0) return words.length > 0 || (textual.length > 0 && recurring.length === 0);
    // Years, or the 0, 1, 2 of a data frame without names.
    const counts = numbers.length > 1 && numbers.every((cell, k) => cell === String(Number(numbers[0]) + k));
    const isUnlikeBelow =
      counts &&
      !below.some((cells) =>
        this.numeric.every(
          (k) =>
            Math.abs(Number(cells[k]) - Number(record.cells[k])) % 1 === 0 &&
            Math.abs(Number(cells[k]) - Number(record.cells[k])) < 100,
        ),
      );
    const hasNoEcho = (k: number) =>
      below.length >= 20 && new Set(below.map((cells) => cells[k])).size <= below.length / 10;
    const namesCategories = recurring.length === 0 && textual.some(hasNoEcho);
    if (
      words.length > numbers.length ||
      (counts && (words.length > 0 || (isUnlikeBelow && (textual.length > 0 || record.cells[0] === ''))))
    )
      return true;
    if (words.length === 0 && !namesCategories && !(isUnlikeBelow && numbers.length > 2)) return false;
    if (recurring.length > 0) return false;
    throw badInput(
      `line ${record.line} could be names or data (it starts with ${quote(record.cells.slice(0, 4).join(', '))}); ` +
        'say which with `header`',
    );
  }

  /** One name a column. R leaves out the name of the column of row names, and some programs end rows with a delimiter. */
  headerCells({ cells }: CsvRecord): string[] {
    const { width, body } = this;
    if (cells.length > width && cells.slice(width).every((cell) => cell === '')) return cells.slice(0, width);
    if (cells.length !== width - 1 || body.every((row) => row[width - 1] === '')) return cells;
    const rowNames = body.map((row) => row[0]);
    const areNames =
      new Set(rowNames).size === rowNames.length &&
      rowNames.every((name) => !isMissing(name) && (isWord(name) || /^\d+$/.test(name)));
    return areNames && body.length > 1 ? ['', ...cells] : cells;
  }
}
