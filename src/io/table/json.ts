// Tables in JSON: records, one a line or in an array, and the other layouts that pandas and web services write.
import { isRecord } from '../../data/input.js';
import { quote } from '../../messages/wording.js';
import { findColumns } from '../../tables/names.js';
import { withColumns } from '../../tables/parts.js';
import { RecordTable } from '../../tables/records.js';
import { cellText, namesOf } from '../../tables/table.js';
import { type Chunks, inSmallPieces, peek } from '../bytes.js';
import { HEAD_BYTES, pastRemarks } from '../detect.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, checkShape, LIMITS } from '../limits.js';
import { textBlocks } from '../text.js';
import type { TableData } from '../types.js';
import { JsonSplitter } from './json-values.js';
import { distinctNames } from './naming.js';

/** About what one character of JSON takes once it is parsed. */
const PARSED_BYTES = 3;

const areRows = (value: unknown): value is unknown[] =>
  Array.isArray(value) && value.length > 0 && value.every((row) => typeof row === 'object' && row !== null);

/** The rows of a file that is one object: under a key, by columns, by their index, or that object alone. */
function rowsIn(whole: Record<string, unknown>, job: Job): unknown[] {
  const { columns, data } = whole;
  if (Array.isArray(columns) && areRows(data) && Array.isArray(data[0])) return [columns.map(String), ...data];
  const [keys, values] = [Object.keys(whole), Object.values(whole)];
  const lists = keys.filter((key) => areRows(whole[key]) && isRecord(Object(whole[key])[0]));
  if (lists.length > 0) {
    const longest = lists.reduce((best, key) => (Object(whole[key]).length > Object(whole[best]).length ? key : best));
    job.notes.push(`read the records under ${quote(longest)}`);
    return whole[longest] as unknown[];
  }
  if (!areRows(values)) return [whole];
  if (keys.every((key) => /^\d+$/.test(key)) && !Object.keys(values[0] as object).every((key) => /^\d+$/.test(key)))
    return values;
  const index = Object.keys(values[0] as object);
  if (values.some((column) => Object.keys(column as object).length !== index.length)) return [whole];
  return index.map((row) => Object.fromEntries(keys.map((key) => [key, Object(whole[key])[row]])));
}

class JsonRows {
  table = new RecordTable();
  #lines: number[] = [];
  #firstLine?: number;
  /** The rows and the columns of the parts that have been handed on. */
  #given = { rows: 0, names: [] as string[] };
  /** Those of rows that are arrays. */
  names?: string[];
  header = true;

  constructor(private readonly job: Job) {}

  add(row: unknown, line: number): void {
    const { table, job } = this;
    if (Array.isArray(row) && !this.names) {
      this.header = job.options.header ?? row.every((cell) => typeof cell === 'string');
      this.names = distinctNames(
        row.map((cell) => (this.header ? String(cell) : '')),
        job,
      );
      if (this.header) return;
    }
    const { names = [] } = this;
    if (Array.isArray(row) && row.length !== names.length)
      throw badInput(`line ${line}: a row has ${row.length} values, but the first has ${names.length}`);
    table.add(Array.isArray(row) ? Object.fromEntries(names.map((name, at) => [name, row[at]])) : Object(row));
    this.#lines.push(line);
    this.#firstLine ??= line;
    checkLimit(table.columns.size, LIMITS.tableColumns, 'columns');
    checkShape(table.rows, table.columns.size, table.rows * table.columns.size);
  }

  /** The rows since the last call, with every column so far. */
  take(): TableData {
    const { job } = this;
    const [found, lines, firstRow] = [this.table.finish(), this.#lines, this.#given.rows];
    const names = [...new Set([...this.#given.names, ...namesOf(found)])];
    const table = { ...withColumns(found, names), header: this.header, decimal: job.options.decimal };
    if (firstRow + table.rows === 0 || names.length === 0) throw badInput('the file has no rows');
    if ((this.#firstLine ?? 0) < lines[table.rows - 1]) table.lines = Int32Array.from(lines);
    if (firstRow > 0) table.firstRow = firstRow;
    table.kept = findColumns(names, job.options.keep, 'keep').map((at) => ({
      name: names[at],
      cells: Array.from({ length: table.rows }, (_, row) => cellText(table.columns[at], row) ?? ''),
    }));
    for (const at of findColumns(names, job.options.ignore, 'ignore'))
      table.columns[at] = { kind: 'unread', name: names[at] };
    this.#given = { rows: firstRow + table.rows, names };
    [this.table, this.#lines] = [new RecordTable(0, this.#given.rows), []];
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
    const { table } = rows;
    if (table.rows > 1 && job.isFull('table', Math.max(characters, 8 * table.rows * table.columns.size))) {
      await job.give(rows.take());
      characters = 0;
    }
    characters += text.length;
    splitter.push(text);
    if (seen === 0) job.checkFits(PARSED_BYTES * characters, 'a JSON object', 'as JSON Lines');
  }
  splitter.finish();
  const rest = first ? (isRecord(first.value) ? rowsIn(first.value, job) : [first.value]) : [];
  await job.inSteps(
    rest.length,
    (from, to) => {
      for (let k = from; k < to; k++) rows.add(rest[k], 1);
    },
    200,
  );
  return rows.take();
}
