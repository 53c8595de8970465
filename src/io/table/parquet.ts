import {
  type ColumnMetaData,
  type FileMetaData,
  parquetMetadataAsync,
  parquetSchema,
  type RowGroup,
  type SchemaTree,
} from 'hyparquet';
import { isListLike } from 'hyparquet/src/schema.js';
import { quote } from '../../messages/wording.js';
import { outlineOf, withColumns } from '../../tables/parts.js';
import type { Column, Skips, Table } from '../../tables/table.js';
import type { Seekable } from '../bytes.js';
import { Job } from '../job.js';
import type { Room } from '../large/room.js';
import { badInput, checkLimit, damaged, LIMITS } from '../limits.js';
import type { TableData } from '../types.js';
import { dictionaryOf, fieldReader } from './parquet-pages.js';
import { type Schema, type Traits, TypedTable } from './typed.js';

/** A file that is read whole is decoded this many bytes of cells at a time. */
const BATCH_BYTES = 2 ** 24;

/** One file of a data set. */
export interface ParquetFile {
  /** Its path in a folder of parts. */
  name?: string;
  /** The values that all of its rows share, from folders such as year=2024. */
  partition?: Record<string, string | number | null>;
  open(): Promise<Seekable & { verify?(): Promise<void>; close?(): Promise<void> }>;
}

/** Its fields include the partitions. */
interface DataSet extends Schema {
  files: ParquetFile[];
  metadata: FileMetaData[];
}

/** Some rows of a row group, which must be added to a table before the next are asked for. */
interface Batch {
  rows: number;
  addTo(table: TypedTable, firstRow: number): Promise<void>;
}

const fieldsOf = (metadata: FileMetaData) => parquetSchema(metadata).children.map(({ element }) => element.name);
const chunksOf = ({ columns }: RowGroup) => columns.flatMap(({ meta_data }) => meta_data ?? []);
const sum = <Item>(items: Item[], amount: (item: Item) => number | bigint) =>
  items.reduce((total, item) => total + Number(amount(item)), 0);

/** About how much memory a row group's cells take. */
const bytesOfGroup = (group: RowGroup) =>
  sum(chunksOf(group), ({ type, num_values: values, total_uncompressed_size: size, path_in_schema: path }) =>
    type === 'BYTE_ARRAY'
      ? 8 * Number(values) + Number(size)
      : (type === 'FLOAT' && path.length > 1 ? 4 : 8) * Number(values),
  );

const failIn =
  ({ name }: ParquetFile, job: Job) =>
  (error: unknown): never => {
    throw damaged(name ? `Parquet file ${quote(name)}` : 'Parquet file', error, job.options.signal);
  };

const mayHoldRecords = (field: SchemaTree) =>
  field.children.length > 0
    ? !isListLike(field)
    : field.element.type === 'BYTE_ARRAY' && field.element.converted_type === 'JSON';

async function metadataOf(part: ParquetFile, job: Job): Promise<FileMetaData> {
  const file = await part.open();
  const slice = async (start: number, end = file.size) => (await file.slice(start, end)).slice().buffer;
  return parquetMetadataAsync({ byteLength: file.size, slice })
    .catch(failIn(part, job))
    .finally(() => file.close?.());
}

/** Parquet itself has no type for categories or durations. Writers keep the order of texts in a dictionary, but not that of numbers. */
async function traitsIn(part: ParquetFile, metadata: FileMetaData, job: Job): Promise<Omit<Schema, 'stored'>> {
  const schema = metadata.key_value_metadata?.find(({ key }) => key === 'ARROW:schema')?.value;
  const traits: Traits = schema ? (await import('./arrow-schema.js')).traitsOfStored(schema) : {};
  const orders = new Map<string, unknown[]>();
  for (const chunk of metadata.row_groups.slice(0, 1).flatMap(chunksOf)) {
    const [name] = chunk.path_in_schema;
    if (chunk.type !== 'BYTE_ARRAY' || !traits.ordered?.includes(name)) continue;
    const file = await part.open();
    const reading = dictionaryOf(file, chunk, parquetSchema(metadata)).catch(failIn(part, job));
    orders.set(name, await reading.finally(() => file.close?.()));
  }
  return { ...traits, orders };
}

async function* batchesOf(set: DataSet, batchBytes: number, job: Job): AsyncGenerator<Batch> {
  const places = new Map(set.stored.map((name, at) => [name, at]));
  for (const [k, part] of set.files.entries()) {
    const [file, schema] = [await part.open(), parquetSchema(set.metadata[k])];
    const fields = new Map(schema.children.map((field) => [field.element.name, field]));
    // What looks like damage may be a change to the file, which is the better thing to say.
    const fail = (error: unknown) => Promise.resolve(file.verify?.()).then(() => failIn(part, job)(error));
    try {
      for (const group of set.metadata[k].row_groups) {
        const chunks = new Map<string, ColumnMetaData[]>([...fields.keys()].map((name) => [name, []]));
        for (const chunk of chunksOf(group)) chunks.get(chunk.path_in_schema[0])?.push(chunk);
        const readers = new Map<string, ReturnType<typeof fieldReader>>();
        const addRows = async (rows: number, table: TypedTable, firstRow: number) => {
          for (const [name, field] of fields) {
            const at = places.get(name) ?? -1;
            if (!table.wants(at)) continue;
            const read = readers.get(name) ?? fieldReader(file, chunks.get(name) ?? [], schema, field);
            readers.set(name, read);
            let row = firstRow;
            for (const cells of await read(rows)) {
              await table.addCells(at, row, cells);
              row += cells.length;
            }
          }
          for (const [key, value] of Object.entries(part.partition ?? {}))
            if (!fields.has(key)) await table.add(places.get(key) ?? -1, firstRow, rows, () => value);
        };
        const groupRows = Number(group.num_rows);
        const step = Math.ceil((batchBytes * groupRows) / (1 + bytesOfGroup(group)));
        for (let from = 0; from < groupRows; from += step) {
          const rows = Math.min(step, groupRows - from);
          yield { rows, addTo: (table, firstRow) => addRows(rows, table, firstRow).catch(fail) };
        }
        await file.verify?.();
      }
    } finally {
      await file.close?.();
    }
  }
}

/** The labels of a column of booleans are the words true and false, as in a CSV file. */
const spelt = (column: Column): Column =>
  column.kind === 'text' && column.from === 'booleans' ? { ...column, from: undefined } : column;

/** The mean that fills a gap is a float64. */
const widenedForGaps = (column: Column): Column =>
  column.kind === 'list' && column.values.includes(Number.NaN)
    ? { ...column, values: Float64Array.from(column.values) }
    : column;

function finished(table: TypedTable): Table {
  const { columns, ...rest } = table.finish();
  return { ...rest, columns: columns.map(spelt) };
}

/** The files stay where they lie, and are decoded again in each pass. */
async function largeTable(set: DataSet, rows: number, job: Job, room: Room): Promise<Table> {
  checkLimit(rows, LIMITS.rows, 'rows');
  async function* pass(skips: Skips | undefined, signal?: AbortSignal): AsyncGenerator<TypedTable> {
    const own = new Job({ ...job.options, signal, onProgress: undefined });
    let firstRow = 0;
    for await (const batch of batchesOf(set, room.partBytes, own)) {
      const table = new TypedTable(set, batch.rows, own, firstRow, skips);
      await batch.addTo(table, 0);
      yield table;
      firstRow += batch.rows;
    }
  }
  async function* read(skips?: Skips): AsyncGenerator<Table> {
    for await (const table of pass(skips)) yield finished(table);
  }
  // A field of records makes a column for each of theirs, and only its values tell which those are.
  const empty = new TypedTable(set, 1, job);
  const fields = set.metadata.flatMap((metadata) => parquetSchema(metadata).children).filter(mayHoldRecords);
  const nested = new Set(fields.map(({ element }) => empty.names[set.stored.indexOf(element.name)]));
  const inner = empty.names.map(() => new Set<string>());
  for await (const table of nested.size > 0 ? pass((name) => !nested.has(name), job.options.signal) : [])
    for (const [at, names] of table.innerNames().entries()) for (const name of names) inner[at].add(name);
  const names = empty.names.flatMap((name, at) => (inner[at].size > 0 ? [...inner[at]] : name));
  const chunks = set.metadata.flatMap(({ row_groups }) => row_groups.flatMap(chunksOf));
  const bytes = sum(chunks, (chunk) => chunk.total_compressed_size);
  return outlineOf(withColumns(empty.finish(), names), rows, { read, bytes, budget: room.budget });
}

/** The rows of the files, one after the other. `lasting` gives them in a form that outlives this read. */
export async function readParquet(
  files: ParquetFile[],
  job: Job,
  lasting = async (_: Room) => files,
): Promise<TableData> {
  const metadata: FileMetaData[] = [];
  for (const file of files) metadata.push(await metadataOf(file, job));
  const fields = metadata.map(fieldsOf);
  if (fields.some((names) => new Set(names).size < names.length))
    throw badInput('two columns of the Parquet file have the same name');
  // The partitions come first, which leaves a file's last column the last.
  const keys = files.flatMap(({ partition = {} }, k) => Object.keys(partition).filter((it) => !fields[k].includes(it)));
  const set = {
    files,
    metadata,
    stored: [...new Set([...keys, ...fields.flat()])],
    ...(await traitsIn(files[0], metadata[0], job)),
  };
  const groups = metadata.flatMap(({ row_groups }) => row_groups);
  const rows = sum(groups, (group) => group.num_rows);
  const about = { kind: 'table', format: 'parquet', notes: job.notes } as const;
  if (job.parts && rows > 0 && job.isLarge('table', sum(groups, bytesOfGroup))) {
    const { room } = job.parts;
    return { ...about, table: await largeTable({ ...set, files: await lasting(room) }, rows, job, room) };
  }
  checkLimit(
    sum(groups, (group) => group.total_byte_size),
    LIMITS.unpackedBytes,
    'bytes when unpacked',
  );
  const table = new TypedTable(set, rows, job);
  let firstRow = 0;
  for await (const batch of batchesOf(set, BATCH_BYTES, job)) {
    await batch.addTo(table, firstRow);
    firstRow += batch.rows;
  }
  const { columns, ...rest } = finished(table);
  return { ...about, table: { ...rest, columns: columns.map(widenedForGaps) } };
}
