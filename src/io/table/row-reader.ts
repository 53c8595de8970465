import { plural, quote } from '../../messages/wording.js';
import { isWord } from '../../tables/cells/numbers.js';
import { detached } from '../../tables/levels.js';
import { findColumns } from '../../tables/names.js';
import type { Column, Table } from '../../tables/table.js';
import { trimmed, withRoom } from '../arrays.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, checkShape, LIMITS } from '../limits.js';
import type { Passage } from '../text.js';
import { Batch } from './batch.js';
import { ColumnBuilder } from './column.js';
import { isComment } from './delimiter.js';
import type { Layout } from './layout.js';
import { distinctNames } from './naming.js';
import { type CsvRecord, hasWidth, isBlank, RecordSplitter } from './records.js';
import { Settler } from './settle.js';
import { Totals } from './totals.js';

const KEPT_BYTES = 48;

const TOTAL = /^((grand |sub)?totals?|sum|mean|average|summe|gesamt|totale?|合計|合计):?$/i;

/** Sorts the records of a file into rows and the rest, and gathers the rows' cells by column. */
export class RowReader {
  private readonly splitter: RecordSplitter;
  private readonly names: string[];
  /** None for a column that is ignored. */
  private builders: (ColumnBuilder | undefined)[];
  private kept: { at: number; cells: string[] }[];
  private lines = new Int32Array(0);
  private rows = 0;
  private readonly settler: Settler;
  private readonly totals: Totals;
  /** Of the parts that have been handed on: their rows, and how many columns were not blank. */
  private readonly before = { rows: 0, width: 1 };
  /** Rows that wait to be stored. */
  private readonly batch: Batch;
  /** Empty rows, a row of totals and lines of words, which are no data if they prove to end the file. */
  private tail: CsvRecord[] = [];
  /** The lines of the empty rows that stand between others. */
  private empty: number[] = [];
  private totalIsCategory = false;
  private readonly skipped = new Map<string, { times: number; firstLine: number }>();

  constructor(
    private readonly layout: Layout,
    delimiter: string,
    public nextLine: number,
    private readonly job: Job,
  ) {
    checkLimit(layout.width, LIMITS.tableColumns, 'columns');
    this.splitter = new RecordSplitter(
      delimiter,
      (record, text) => this.sort(record, text),
      job.options.quote,
      layout.width,
    );
    this.batch = new Batch(layout.width, delimiter, job.options.quote);
    this.names = distinctNames(layout.header ?? new Array(layout.width).fill(''), job);
    const ignored = new Set(findColumns(this.names, job.options.ignore, 'ignore'));
    const declared = new Set(findColumns(this.names, job.options.categorical, 'categorical'));
    const spellingLimit = Math.max(32, Math.min(4096, 2 ** 18 / layout.width));
    this.builders = this.names.map((_, at) =>
      ignored.has(at) ? undefined : new ColumnBuilder(declared.has(at), spellingLimit),
    );
    this.kept = findColumns(this.names, job.options.keep, 'keep').map((at) => ({ at, cells: [] }));
    this.settler = new Settler(this.names, delimiter, job);
    this.totals = new Totals(layout.width);
  }

  /** Plain rows, which are nearly all, go straight into the batch. Any other line is made into a record, and sorted. */
  private split(passage: Passage): void {
    const { batch, splitter } = this;
    batch.open(passage);
    while (!batch.isAtEnd) {
      const isData = this.nextLine >= this.layout.dataLine;
      if (isData && !splitter.isOpen && this.tail.length === 0) {
        const first = batch.rows;
        while (batch.splitLine() && this.isSurelyData(batch.rows)) batch.takeLine(this.nextLine++);
        splitter.passed(batch.rows - first, (k) => batch.lineOf(first + k));
        if (batch.isAtEnd) return;
      }
      const [text, line] = [batch.skipLine(), this.nextLine++];
      if (isData) splitter.push(text, line);
    }
  }

  /** Whether a row's first filled cell shows that it is no comment, header or total, and so that `sort` need not see it. */
  private isSurelyData(row: number): boolean {
    const { header, width } = this.layout;
    for (let at = 0; at < width; at++) {
      const cell = this.batch.cell(row, at);
      if (cell !== '') return cell[0] !== '#' && cell !== header?.[at] && (this.totalIsCategory || !TOTAL.test(cell));
    }
    return false;
  }

  /** Rows are handed on only when others follow, so the last part has a row, and whatever stands below the table. */
  async read(passage: Passage): Promise<void> {
    const { job, before } = this;
    this.split(passage);
    const bytes = this.builders.reduce((sum, it) => sum + (it?.bytes ?? 0), KEPT_BYTES * this.rows * this.kept.length);
    if (this.batch.rows > 0 && job.isFull('table', bytes)) {
      const table = this.withoutTotals(await this.table(false));
      [before.rows, before.width] = [before.rows + table.rows, table.columns.length];
      [this.rows, this.lines] = [0, new Int32Array(0)];
      this.builders = this.builders.map((builder) => builder?.next());
      this.kept = this.kept.map(({ at }) => ({ at, cells: [] }));
      await job.give({ kind: 'table', format: 'csv', table, notes: job.notes });
    }
    this.store();
  }

  /** A line that starts with # is a row if it has a row's cells, with text first and numbers where they belong. */
  private isComment(record: CsvRecord, text: string): boolean {
    const { width, numeric } = this.layout;
    const { cells } = record;
    if (!hasWidth(record, width)) return isComment(text) || (cells.length === 1 && cells[0].startsWith('#'));
    return isComment(text) && (numeric.has(0) || [...numeric].some((at) => isWord(cells[at])));
  }

  private totalIn({ cells }: CsvRecord): number | undefined {
    const at = cells[0] === '' ? 1 : 0;
    return this.layout.width > 1 && TOTAL.test(cells[at]) ? at : undefined;
  }

  /** Adds a record to the data, sets it aside, or refuses it. */
  private sort(record: CsvRecord, text: string): void {
    const { cells, line } = record;
    const { header, width } = this.layout;
    if (cells[0] === '' && isBlank(record)) {
      // An empty line is a row only where a row has no delimiter.
      if (cells.length >= width && this.tail.length < LIMITS.rows) this.tail.push(record);
    } else if (cells[0][0] === '#' && this.isComment(record, text)) this.skip('comment', line);
    else if (header?.every((name, at) => name === cells[at]) && width > 1 && header.some(isWord))
      this.skip('repeated header', line);
    else if (
      cells.length === 1 &&
      width > 2 &&
      isWord(cells[0]) &&
      this.tail.filter((held) => !isBlank(held)).length < 20
    )
      this.tail.push(record);
    else {
      this.totalIsCategory ||= this.tail.some((held) => this.totalIn(held) !== undefined);
      const isTotal = !this.totalIsCategory && this.totalIn(record) !== undefined;
      if (!isTotal || this.tail.some((held) => !isBlank(held))) this.accept(this.tail.splice(0));
      if (isTotal) this.tail.push(record);
      else this.batch.add(this.checked(record).cells, line);
    }
  }

  private accept(records: CsvRecord[]): void {
    for (const record of records) {
      if (isBlank(record)) this.empty.push(record.line);
      this.batch.add(this.checked(record).cells, record.line);
    }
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

  private store(): void {
    const { builders, job, batch } = this;
    const { rows } = batch;
    batch.close();
    checkShape(this.rows + rows, builders.length, (this.rows + rows) * builders.length);
    this.lines = withRoom(this.lines, this.rows, rows, job.shareRead);
    this.lines.set(batch.lines.subarray(0, rows), this.rows);
    this.rows += rows;
    for (let at = 0; at < builders.length; at++) builders[at]?.add(batch, at, job.shareRead);
    for (const { at, cells } of this.kept)
      for (let row = 0; row < rows; row++) cells.push(detached(batch.cell(row, at)));
    batch.open({ text: '' });
  }

  /** Settles the tail. A last row that starts with Total may be data, unless that word stands where a number belongs. */
  private endRows(): { footer: boolean } {
    const { job, tail, layout } = this;
    const total = tail.findIndex((record) => this.totalIn(record) !== undefined && hasWidth(record, layout.width));
    const footer = total >= 0 && !layout.numeric.has(this.totalIn(tail[total]) ?? 0);
    if (footer) this.accept(tail.splice(0, total + 1));
    this.store();
    const below = tail.filter((record) => !isBlank(record));
    if (this.rows === 0 && below.length > 0) this.checked(below[0]);
    if (this.rows === 0) throw badInput(layout.header ? 'the file has a header but no rows' : 'the file has no rows');
    if (below.length > 0) {
      const [{ line, cells }] = below;
      job.notes.push(
        `skipped ${plural(below.length, 'line')} below the table, from line ${line} (${quote(cells[0] || cells[1])}) on`,
      );
    }
    return { footer };
  }

  async finish(): Promise<Table> {
    const { job, splitter } = this;
    splitter.finish();
    const { footer } = this.endRows();
    for (const [what, { times, firstLine }] of this.skipped) {
      job.notes.push(`skipped ${plural(times, what)} among the rows, from line ${firstLine} on`);
    }
    if (splitter.strays.length > 0)
      job.notes.push(
        `took the quote in ${plural(splitter.strays.length, 'line')} for an ordinary character, from line ${splitter.strays[0]} on; \`quote\` none does so in all`,
      );

    const table = this.withoutTotals({ ...(await this.table(true)), footer });
    const { empty } = this;
    job.notes.push(...this.totals.notes(footer));
    if (empty.length > 0)
      job.notes.push(`the table has ${plural(empty.length, 'empty row')} between others, from line ${empty[0]} on`);
    return table;
  }

  private withoutTotals(table: Table): Table {
    const rest = this.totals.without(table);
    if (rest.rows < table.rows && this.empty.length > 0) {
      const [first, left] = [this.lines[0], new Set(rest.lines)];
      this.empty = this.empty.filter((line) => line < first || line > this.lines[this.rows - 1] || left.has(line));
    }
    return rest;
  }

  private async table(isLast: boolean): Promise<Table> {
    const { layout, before } = this;
    const lines = trimmed(this.lines, this.rows);
    const { columns, decimal } = await this.settler.settle(this.builders, { lines }, isLast);
    // A delimiter at the end of every line makes no column.
    const isEmpty = (column: Column) => column.kind === 'number' && column.values.every(Number.isNaN);
    while (
      columns.length > before.width &&
      !layout.header?.[columns.length - 1] &&
      isEmpty(columns[columns.length - 1])
    )
      columns.pop();
    return {
      rows: this.rows,
      columns,
      header: layout.header !== undefined,
      blankTail: layout.width - columns.length,
      lines,
      decimal,
      kept: this.kept.map(({ at, cells }) => ({ name: this.names[at], cells })),
      ...(before.rows > 0 && { firstRow: before.rows }),
    };
  }
}
