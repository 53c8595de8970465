import {
  type AsyncBuffer,
  type ColumnData,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { quote } from '../../messages/wording.js';
import type { Seekable } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, damaged, LIMITS } from '../limits.js';
import type { TableData } from '../types.js';
import { TypedTable } from './typed.js';

/** About how many cells are decoded between two turns of the event loop. */
const BATCH_CELLS = 2 ** 19;

/** One file of a data set. */
export interface Part {
  /** Its path in a folder of parts. */
  name?: string;
  /** The values that all of its rows share, from folders such as year=2024. */
  partition?: Record<string, string | number | null>;
  open<Result>(use: (file: Seekable) => Promise<Result>): Promise<Result>;
}

function bufferOf(source: Seekable): AsyncBuffer {
  return {
    byteLength: source.size,
    slice: async (start, end = source.size) => (await source.slice(start, end)).slice().buffer,
  };
}

const fieldsOf = (metadata: FileMetaData) => parquetSchema(metadata).children.map(({ element }) => element.name);
const rowsOf = ({ row_groups }: FileMetaData) => row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);

async function readPart(
  file: AsyncBuffer,
  metadata: FileMetaData,
  stored: string[],
  table: TypedTable,
  firstRow: number,
): Promise<void> {
  const wanted = fieldsOf(metadata).filter((name) => table.wants(stored.indexOf(name)));
  let rowStart = 0;
  for (const group of metadata.row_groups) {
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
      const flat = chunks.filter((chunk) => columns.includes(chunk.columnName));
      const cells = flat.reduce((sum, chunk) => sum + chunk.columnData.length, 0);
      if (cells !== columns.length * (rowEnd - rowStart)) throw new Error('a column has the wrong number of rows');
      for (const { columnName, columnData, rowStart: start } of flat)
        await table.add(stored.indexOf(columnName), firstRow + start, columnData.length, (k) => columnData[k]);
    }
    rowStart = rowEnd;
  }
}

/** The rows of the parts, one after the other. */
export async function readParquet(parts: Part[], job: Job): Promise<TableData> {
  const inPart = <Result>({ name, open }: Part, use: (file: AsyncBuffer) => Promise<Result>) =>
    open((source) =>
      use(bufferOf(source)).catch((error) => {
        throw damaged(name ? `Parquet file ${quote(name)}` : 'Parquet file', error, job.options.signal);
      }),
    );
  const all: FileMetaData[] = [];
  for (const part of parts) all.push(await inPart(part, parquetMetadataAsync));
  const unpacked = all
    .flatMap(({ row_groups }) => row_groups)
    .reduce((sum, group) => sum + Number(group.total_byte_size), 0);
  checkLimit(unpacked, LIMITS.unpackedBytes, 'bytes when unpacked');
  const fields = all.map(fieldsOf);
  if (fields.some((names) => new Set(names).size < names.length))
    throw badInput('two columns of the Parquet file have the same name');
  // The partitions come first, which leaves a file's last column the last.
  const stored = [
    ...new Set([
      ...parts.flatMap(({ partition = {} }, k) => Object.keys(partition).filter((key) => !fields[k].includes(key))),
      ...fields.flat(),
    ]),
  ];
  const table = new TypedTable(
    stored,
    all.reduce((sum, metadata) => sum + rowsOf(metadata), 0),
    job,
  );
  for (let k = 0, firstRow = 0; k < parts.length; firstRow += rowsOf(all[k++])) {
    await inPart(parts[k], (file) => readPart(file, all[k], stored, table, firstRow));
    for (const [key, value] of Object.entries(parts[k].partition ?? {}))
      if (!fields[k].includes(key)) await table.add(stored.indexOf(key), firstRow, rowsOf(all[k]), () => value);
  }
  const { columns, ...rest } = table.finish();
  // The labels of a column of booleans are the words true and false, as in a CSV file.
  const spelt = columns.map((column) =>
    column.kind === 'text' && column.from === 'booleans' ? { ...column, from: undefined } : column,
  );
  return { kind: 'table', format: 'parquet', table: { ...rest, columns: spelt }, notes: job.notes };
}
