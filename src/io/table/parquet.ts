import {
  type AsyncBuffer,
  type ColumnData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { quote } from '../../messages/wording.js';
import { findColumns } from '../../tables/names.js';
import type { Column } from '../../tables/table.js';
import { allocate } from '../arrays.js';
import type { Seekable } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, checkShape, damaged, LIMITS } from '../limits.js';
import type { TableData } from '../types.js';
import { TextCells } from './column.js';
import { distinctNames } from './naming.js';
import { textColumn } from './settle.js';

/** About how many cells are decoded between two turns of the event loop. */
const BATCH_CELLS = 2 ** 19;

/** Takes a column's values in order, and then makes the column. */
interface Sink {
  add(values: ColumnData['columnData'], firstRow: number): void;
  column(): Column;
}

export async function readParquet(source: Seekable, job: Job): Promise<TableData> {
  const file: AsyncBuffer = {
    byteLength: source.size,
    slice: async (start, end = source.size) => (await source.slice(start, end)).slice().buffer,
  };
  try {
    return await readColumns(file, job);
  } catch (error) {
    throw damaged('Parquet file', error, job.options.signal);
  }
}

async function readColumns(file: AsyncBuffer, job: Job): Promise<TableData> {
  const metadata = await parquetMetadataAsync(file);
  const fields = parquetSchema(metadata).children;
  const groups = metadata.row_groups;
  const rows = groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  if (rows === 0) throw badInput('the file has no rows');
  checkLimit(fields.length, LIMITS.tableColumns, 'columns');
  checkShape(rows, fields.length, rows * fields.length);
  const unpacked = groups.reduce((sum, group) => sum + Number(group.total_byte_size), 0);
  checkLimit(unpacked, LIMITS.unpackedBytes, 'bytes when unpacked');

  const stored = fields.map(({ element }) => element.name);
  if (new Set(stored).size < stored.length) throw badInput('two columns of the Parquet file have the same name');
  const names = distinctNames(
    stored.map((name) => name.trim()),
    job,
  );
  const ignored = new Set(findColumns(names, job.options.ignore, 'ignore'));
  const declared = new Set(findColumns(names, job.options.categorical, 'categorical'));
  const sinks = new Map<string, Sink>();
  const unread = (at: number): Column | undefined => {
    const name = names[at];
    if (/^__index_level_\d+__$/.test(name)) job.notes.push(`left out ${quote(name)}, the index of a data frame`);
    else if (!ignored.has(at)) {
      if (isFlat(fields[at])) return undefined;
      return {
        kind: 'unread',
        name,
        fault: `column ${quote(name)} holds lists or records; flatten it, or list it in \`ignore\``,
      };
    }
    return { kind: 'unread', name };
  };
  const columns = fields.map((field, at) => {
    const column = unread(at);
    if (column) return () => column;
    const sink = isNumeric(field) && !declared.has(at) ? numberSink(names[at], rows) : textSink(names[at], rows, job);
    sinks.set(stored[at], sink);
    return sink.column;
  });

  const wanted = [...sinks.keys()];
  let rowStart = 0;
  for (const group of groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    const batch = Math.ceil(BATCH_CELLS / (rowEnd - rowStart));
    for (let at = 0; at < wanted.length && rowEnd > rowStart; at += batch) {
      const columns = wanted.slice(at, at + batch);
      const chunks: ColumnData[] = []; // An error thrown inside onChunk would go unhandled.
      await parquetRead({
        file,
        metadata,
        compressors,
        columns,
        rowStart,
        rowEnd,
        onChunk: (chunk) => chunks.push(chunk),
      });
      const cells = chunks.reduce((sum, chunk) => sum + chunk.columnData.length, 0);
      if (cells !== columns.length * (rowEnd - rowStart)) throw new Error('a column has the wrong number of rows');
      for (const chunk of chunks) {
        sinks.get(chunk.columnName)?.add(chunk.columnData, chunk.rowStart);
        await job.breathe();
      }
    }
    rowStart = rowEnd;
  }
  const table = { rows, columns: columns.map((make) => make()), header: true };
  return { kind: 'table', format: 'parquet', table, notes: job.notes };
}

function isFlat({ children, element }: SchemaTree): boolean {
  return children.length === 0 && element.repetition_type !== 'REPEATED';
}

function isNumeric({ element }: SchemaTree): boolean {
  const meaning = element.logical_type?.type ?? element.converted_type ?? '';
  if (meaning === 'DECIMAL' || meaning === 'FLOAT16') return true;
  return /^(INT32|INT64|FLOAT|DOUBLE)$/.test(element.type ?? '') && !/DATE|TIMESTAMP/.test(meaning);
}

function numberSink(name: string, rows: number): Sink {
  const values = allocate(Float64Array, rows);
  return {
    add(part, firstRow) {
      for (let k = 0; k < part.length; k++) values[firstRow + k] = Number(part[k] ?? Number.NaN);
    },
    column: () => ({ kind: 'number', name, values }),
  };
}

/** Booleans, dates and numbers are spelt as a CSV file would have them. */
function textSink(name: string, rows: number, job: Job): Sink {
  const cells = new TextCells();
  cells.reserve(rows);
  const spell = (value: unknown) => {
    if (value instanceof Date) return (value.toJSON() ?? '').replace('T00:00:00.000Z', '');
    return typeof value === 'object' ? JSON.stringify(value) : String(value).trim();
  };
  return {
    add(part) {
      for (const value of part) cells.add(spell(value ?? ''));
    },
    column: () => textColumn(name, cells, true, { stated: job.options.decimal, notes: job.notes }),
  };
}
