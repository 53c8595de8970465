import { plural, quote } from '../../messages/wording.js';
import { findColumns } from '../../tables/names.js';
import type { Column, Table } from '../../tables/table.js';
import { trimmed, withRoom } from '../arrays.js';
import type { Chunks } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, checkShape, LIMITS } from '../limits.js';
import { DELIMITER_NAMES } from '../options.js';
import { textLines } from '../text.js';
import type { TableData } from '../types.js';
import { isWord } from './cells.js';
import { ColumnBuilder } from './column.js';
import { detectDelimiter, isComment } from './delimiter.js';
import { findLayout, type Layout } from './layout.js';
import { distinctNames } from './naming.js';
import { type CsvRecord, hasWidth, isBlank, RecordSplitter } from './records.js';
import { settleColumns } from './settle.js';

/** The layout is judged from this many lines, or from fewer if they are long. */
const SAMPLE = { lines: 300, fewestLines: 12, characters: 2 ** 19 };

const TOTAL = /^((grand |sub)?totals?|sum|mean|average|summe|gesamt|totale?|合計|合计):?$/i;

/** Reads delimited text as people and spreadsheets save it. */
export async function readCsv(chunks: Chunks, job: Job): Promise<TableData> {
  let toSkip = job.options.skipLines ?? 0;
  let firstLine = 1 + toSkip;
  let reader: RowReader | undefined;
  const sample: string[] = [];
  let characters = 0;

  const start = () => {
    const declared = /^"?sep=(.)"?\s*$/i.exec(sample[0] ?? '')?.[1];
    if (declared) {
      sample.shift();
      firstLine++;
    }
    const given = job.options.delimiter;
    const delimiter = given ? (DELIMITER_NAMES.get(given) ?? given) : (declared ?? detectDelimiter(sample));
    const started = new RowReader(findLayout(sample, firstLine, delimiter, job), delimiter, firstLine, job);
    started.read(sample);
    return started;
  };

  for await (const lines of textLines(chunks, job)) {
    let at = 0;
    for (; !reader && at < lines.length; at++) {
      if (toSkip > 0) toSkip--;
      else if (sample.length === 0 && lines[at].trim() === '') firstLine++;
      else {
        sample.push(lines[at]);
        characters += lines[at].length;
        if (sample.length >= (characters < SAMPLE.characters ? SAMPLE.lines : SAMPLE.fewestLines)) reader = start();
      }
    }
    reader?.read(at > 0 ? lines.slice(at) : lines);
  }
  return { kind: 'table', format: 'csv', table: await (reader ?? start()).finish(), notes: job.notes };
}

class RowReader {
  private readonly splitter: RecordSplitter;
  private readonly names: string[];
  /** None for a column that is ignored. */
  private readonly builders: (ColumnBuilder | undefined)[];
  private lines = new Int32Array(0);
  private rows = 0;
  /** A row of totals, or lines of words, which are no data if they prove to end the file. */
  private footer: CsvRecord[] = [];
  private totalIsCategory = false;
  private readonly skipped = new Map<string, { times: number; firstLine: number }>();

  constructor(
    private readonly layout: Layout,
    private readonly delimiter: string,
    private nextLine: number,
    private readonly job: Job,
  ) {
    checkLimit(layout.width, LIMITS.tableColumns, 'columns');
    this.splitter = new RecordSplitter(delimiter);
    this.names = distinctNames(layout.header ?? new Array(layout.width).fill(''), job);
    const ignored = new Set(findColumns(this.names, job.options.ignore, 'ignore'));
    const declared = new Set(findColumns(this.names, job.options.categorical, 'categorical'));
    const spellingLimit = Math.max(32, Math.min(4096, 2 ** 18 / layout.width));
    this.builders = this.names.map((_, at) =>
      ignored.has(at) ? undefined : new ColumnBuilder(declared.has(at), spellingLimit),
    );
  }

  read(lines: string[]): void {
    const records: CsvRecord[] = [];
    for (const text of lines) {
      const line = this.nextLine++;
      if (line < this.layout.dataLine) continue;
      if (!this.splitter.isOpen && isComment(text)) {
        this.skip('comment', line);
        continue;
      }
      const record = this.splitter.push(text, line);
      if (record && !isBlank(record)) this.sort(record, records);
    }
    this.store(records);
  }

  /** Adds a record to `data`, sets it aside, or refuses it. */
  private sort(record: CsvRecord, data: CsvRecord[]): void {
    const { cells } = record;
    const { header, width } = this.layout;
    const fits = hasWidth(record, width);
    if (!fits && cells.length === 1 && cells[0].startsWith('#')) {
      this.skip('comment', record.line);
      return;
    }
    if (header?.every((name, at) => name === cells[at]) && width > 1 && header.some(isWord)) {
      this.skip('repeated header', record.line);
      return;
    }
    if (!fits && cells.length === 1 && width > 2 && isWord(cells[0]) && this.footer.length < 20) {
      this.footer.push(record);
      return;
    }
    const isTotal = !this.totalIsCategory && width > 1 && TOTAL.test(cells[0] || cells[1]);
    if (this.footer.length > 0) {
      for (const held of this.footer) data.push(this.checked(held));
      this.footer = [];
      this.totalIsCategory = true;
    } else if (isTotal) {
      this.footer.push(record);
      return;
    }
    data.push(this.checked(record));
  }

  private skip(what: string, line: number): void {
    const { times = 0, firstLine = line } = this.skipped.get(what) ?? {};
    this.skipped.set(what, { times: times + 1, firstLine });
  }

  private checked(record: CsvRecord): CsvRecord {
    const { header, width } = this.layout;
    if (hasWidth(record, width)) return record;
    const advice =
      record.cells.length > width
        ? 'quote any cell that holds the delimiter, or set `delimiter` or `skipLines`'
        : 'mend the line, or set `delimiter` or `skipLines`';
    const usual = header ? 'the header has' : 'other lines have';
    throw badInput(`line ${record.line} has ${plural(record.cells.length, 'cell')}, but ${usual} ${width}; ${advice}`);
  }

  private store(records: CsvRecord[]): void {
    const { builders, job } = this;
    checkShape(this.rows + records.length, builders.length, (this.rows + records.length) * builders.length);
    this.lines = withRoom(this.lines, this.rows, records.length, job.shareRead);
    for (const { line } of records) this.lines[this.rows++] = line;
    for (let at = 0; at < builders.length; at++) {
      const builder = builders[at];
      if (!builder) continue;
      builder.reserve(records.length, job.shareRead);
      for (const { cells } of records) builder.add(cells[at]);
    }
  }

  async finish(): Promise<Table> {
    const { job, rows, footer, layout } = this;
    this.splitter.finish();
    if (rows === 0 && footer.length > 0) this.checked(footer[0]);
    if (rows === 0) throw badInput(layout.header ? 'the file has a header but no rows' : 'the file has no rows');
    if (footer.length > 0) {
      const [{ line, cells }] = footer;
      job.notes.push(
        `skipped ${plural(footer.length, 'line')} below the table, from line ${line} (${quote(cells[0] || cells[1])}) on`,
      );
    }
    for (const [what, { times, firstLine }] of this.skipped) {
      job.notes.push(`skipped ${plural(times, what)} among the rows, from line ${firstLine} on`);
    }

    const lines = trimmed(this.lines, rows);
    const columns = await settleColumns(this.names, this.builders, { lines, delimiter: this.delimiter }, job);
    // A delimiter at the end of every line makes no column.
    const isEmpty = (column: Column) => column.kind === 'number' && column.values.every(Number.isNaN);
    while (columns.length > 1 && !layout.header?.[columns.length - 1] && isEmpty(columns[columns.length - 1]))
      columns.pop();
    if (endsWithSums(columns)) {
      job.notes.push(`line ${lines[rows - 1]} holds the sums of the rows above; if it is a row of totals, delete it`);
    }
    return { rows, columns, header: layout.header !== undefined, blankTail: layout.width - columns.length, lines };
  }
}

/** Whether the last row is, in two columns or more, the sum of the others, and has no other number. */
function endsWithSums(columns: Column[]): boolean {
  let sums = 0;
  for (const column of columns) {
    if (column.kind !== 'number' || column.values.length < 4) continue;
    const last = column.values[column.values.length - 1];
    if (Number.isNaN(last)) continue;
    const sum = column.values.subarray(0, -1).reduce((total, value) => total + (value || 0), 0);
    if (!(Math.abs(sum - last) <= 1e-6 * Math.abs(sum))) return false;
    if (sum !== 0) sums++;
  }
  return sums > 1;
}
