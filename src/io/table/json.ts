// Tables in JSON: records, one a line or in an array, and the other layouts that pandas and web services write.
import { isRecord } from '../../data/input.js';
import { findColumns } from '../../tables/names.js';
import { withColumns } from '../../tables/parts.js';
import { forEachField } from '../../tables/records.js';
import { cellText, namesOf, type Table } from '../../tables/table.js';
import { type Chunks, inSmallPieces, peek } from '../bytes.js';
import { HEAD_BYTES, pastRemarks } from '../detect.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import { textBlocks } from '../text.js';
import type { TableData } from '../types.js';
import { asCategories, indexNote } from './data-frames.js';
import { type Layout, layoutOf, refuseOrient } from './json-object.js';
import { asWritten, inOrder, JsonSplitter } from './json-values.js';
import { KeyedColumns } from './keyed-columns.js';
import { distinctNames } from './naming.js';

/** About what one character of JSON takes once it is parsed. */
const PARSED_BYTES = 3;

class JsonRows {
  readonly columns: KeyedColumns;
  /** The line of each row since the last part. */
  lines: number[] = [];
  #firstLine?: number;
  /** The rows and the columns of the parts that have been handed on. */
  #given = { rows: 0, names: [] as string[] };
  /** Those of rows that are arrays. */
  #names?: string[];
  #header = true;

  constructor(private readonly job: Job) {
    this.columns = new KeyedColumns(job, asWritten);
  }

  readonly #set = (key: string, value: unknown) => this.columns.set(key, this.lines.length, value);

  add(row: unknown, line: number): void {
    const { job } = this;
    if (Array.isArray(row) && !this.#names) {
      this.#header = job.options.header ?? row.every((cell) => typeof cell === 'string');
      this.#names = distinctNames(
        row.map((cell) => (this.#header ? String(cell) : '')),
        job,
      ).map(inOrder);
      if (this.#header) return;
    }
    const names = this.#names ?? [];
    if (Array.isArray(row) && row.length !== names.length)
      throw badInput(`line ${line}: a row has ${row.length} values, but the first has ${names.length}`);
    forEachField(
      Array.isArray(row) ? Object.fromEntries(names.map((name, at) => [name, row[at]])) : Object(row),
      this.#set,
    );
    this.#firstLine ??= line;
    const rows = this.lines.push(line);
    checkShape(rows, this.columns.width, rows * this.columns.width);
  }

  /** The rows since the last call, with every column so far. */
  take({ indexes = [], categorical = [] }: Partial<Layout> = {}): TableData {
    const { job, lines } = this;
    const [rows, firstRow] = [lines.length, this.#given.rows];
    const found: Table = {
      rows,
      header: this.#header,
      typed: true,
      decimal: job.options.decimal,
      ...this.columns.take(rows),
    };
    const names = [...new Set([...this.#given.names, ...namesOf(found)])];
    const table = withColumns(found, names);
    if (firstRow + rows === 0 || (names.length === 0 && !found.rare)) throw badInput('the file has no rows');
    if ((this.#firstLine ?? 0) < lines[rows - 1]) table.lines = Int32Array.from(lines);
    if (firstRow > 0) table.firstRow = firstRow;
    table.kept = findColumns(names, job.options.keep, 'keep').map((at) => ({
      name: names[at],
      cells: Array.from({ length: rows }, (_, row) => cellText(table.columns[at], row) ?? ''),
    }));
    const ignored = new Set(findColumns(names, job.options.ignore, 'ignore'));
    for (const name of indexes) job.notes.push(indexNote(name));
    table.columns = table.columns.map((column, at) => {
      if (ignored.has(at) || indexes.includes(column.name)) return { kind: 'unread', name: column.name };
      return categorical.includes(column.name) ? asCategories(column) : column;
    });
    [this.#given, this.lines] = [{ rows: firstRow + rows, names }, []];
    return { kind: 'table', format: 'json', table, notes: job.notes };
  }
}

export async function readJson(bytes: Chunks, job: Job): Promise<TableData> {
  const [head, chunks] = await peek(bytes, HEAD_BYTES);
  const rows = new JsonRows(job);
  const isArray = /^\[\s*[[{\]]/.test(pastRemarks(new TextDecoder().decode(head)));
  // One object alone may hold the whole table.
  let first: { value: unknown; line: number } | undefined;
  let seen = 0;
  const splitter = new JsonSplitter(isArray ? 1 : 0, (value, line) => {
    if (seen++ === 0 && !isArray) first = { value, line };
    else {
      if (first) rows.add(first.value, first.line);
      first = undefined;
      rows.add(value, line);
    }
  });
  let characters = 0;
  for await (const text of textBlocks(inSmallPieces(chunks, job), job)) {
    const { length } = rows.lines;
    if (length > 1 && job.isFull('table', Math.max(characters, 8 * length * rows.columns.width))) {
      refuseOrient(job);
      await job.give(rows.take());
      characters = 0;
    }
    characters += text.length;
    splitter.push(text);
    if (seen === 0) job.checkFits(PARSED_BYTES * characters, 'a JSON object', 'as JSON Lines');
  }
  splitter.finish();
  const layout = first && isRecord(first.value) ? layoutOf(first.value, job) : undefined;
  if (!layout) refuseOrient(job);
  const rest = layout?.rows ?? (first ? [first.value] : []);
  await job.inSteps(
    rest.length,
    (from, to) => {
      for (let k = from; k < to; k++) rows.add(rest[k], 1);
    },
    200,
  );
  return rows.take(layout);
}
