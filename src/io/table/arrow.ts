// The library's entry point offers no way to read the dictionaries first, so its modules are used.
import type { Batch, DataType, Field } from '@uwdata/flechette';
import { setCompressionCodec } from '@uwdata/flechette/src/compression.js';
import { CompressionType, Type } from '@uwdata/flechette/src/constants.js';
import { decodeIPC } from '@uwdata/flechette/src/decode/decode-ipc.js';
import { createTable } from '@uwdata/flechette/src/decode/table-from-ipc.js';
import { decompress as unzstd } from 'fzstd';
import { type Chunks, gathered, startsWith } from '../bytes.js';
import type { Job } from '../job.js';
import { bytesOf } from '../large/ranges.js';
import { checkLimit, damaged, LIMITS } from '../limits.js';
import { lz4Unpacker } from '../packing/lz4.js';
import type { TableData } from '../types.js';
import { traitsOf } from './arrow-schema.js';
import { hexOf, textOfBytes, uuidOf } from './binary-cells.js';
import { wholeOfBytes } from './long-numbers.js';
import { TypedTable } from './typed.js';

type Conversion = (value: never) => unknown;

const orNull = (convert: Conversion | undefined, value: unknown) =>
  convert && value !== null && value !== undefined ? convert(value as never) : value;

/** What makes a field's values those that Parquet would give: bytes are no list of numbers, and a map is a record. */
function conversionOf({ type, metadata }: Pick<Field, 'type'> & Partial<Field>): Conversion | undefined {
  const { children = [], dictionary } = type as { children?: Field[]; dictionary?: DataType };
  const extension = metadata?.get('ARROW:extension:name');
  if (extension === 'arrow.uuid') return uuidOf;
  if (extension === 'arrow.json') return (text: string) => JSON.parse(text);
  switch (type.typeId) {
    case Type.FixedSizeBinary:
      return hexOf;
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
      return textOfBytes;
    case Type.Dictionary:
      return dictionary && conversionOf({ type: dictionary });
    case Type.Map: {
      const convert = conversionOf((children[0].type as { children: Field[] }).children[1]);
      return (pairs: [unknown, unknown][]) =>
        Object.fromEntries(pairs.map(([key, value]) => [key, orNull(convert, value)]));
    }
  }
  const inner = children.map(conversionOf);
  if (!inner.some(Boolean)) return undefined;
  if (type.typeId !== Type.Struct)
    return (list: unknown) => (Array.isArray(list) ? list.map((entry) => orNull(inner[0], entry)) : list);
  return (record: Record<string, unknown>) =>
    Object.fromEntries(children.map(({ name }, k) => [name, orNull(inner[k], record[name])]));
}

/** The library rounds a decimal to a float, even if it is a whole number. */
function exactAt(batch: Batch<unknown>, k: number): unknown {
  const [value, { type, values }] = [batch.at(k), batch];
  if (type.typeId !== Type.Decimal || type.scale !== 0 || value === null || Number.isSafeInteger(value)) return value;
  const width = type.bitWidth / 8;
  return wholeOfBytes(
    bytesOf(values)
      .slice(k * width, (k + 1) * width)
      .reverse(),
  );
}

async function decode(bytes: Uint8Array, job: Job) {
  const unlz4 = await lz4Unpacker();
  let unpacked = 0;
  const codec = (unpack: (packed: Uint8Array, size: number) => Uint8Array) => ({
    encode: (plain: Uint8Array) => plain,
    decode(packed: Uint8Array, size: number) {
      unpacked += size;
      job.checkFits(unpacked, 'an Arrow file', 'as Parquet');
      checkLimit(unpacked, LIMITS.gatheredBytes, 'bytes or more when unpacked');
      return unpack(packed, size);
    },
  });
  setCompressionCodec(CompressionType.LZ4_FRAME, codec(unlz4));
  setCompressionCodec(
    CompressionType.ZSTD,
    codec((packed, size) => unzstd(packed, new Uint8Array(size))),
  );
  const messages = decodeIPC(bytes);
  // In a file, unlike a stream, every dictionary holds for all batches wherever it lies. Polars writes them last.
  if (startsWith(bytes, 'ARROW1')) messages.dictsBeforeRecord = undefined;
  return createTable(messages, { useDate: true, useBigInt: true });
}

/** Reads Arrow's IPC format, as a file or a stream. Feather version 2 is the same. */
export async function readArrow(chunks: Chunks, job: Job): Promise<TableData> {
  const bytes = await gathered(chunks, 'an Arrow file', job);
  try {
    const read = await decode(bytes, job);
    const [stored, traits] = [read.names.map(String), traitsOf(read.schema)];
    const dictionaryOf = (name: string): unknown[] => [...(Object(read.getChild(name).data.at(-1)).dictionary ?? [])];
    const orders = new Map(traits.ordered?.map((name) => [name, dictionaryOf(name)]));
    const table = new TypedTable({ stored, ...traits, orders }, read.numRows, job);
    for (const [at, field] of read.schema.fields.entries()) {
      if (!table.wants(at)) continue;
      const convert = conversionOf(field);
      let firstRow = 0;
      for (const batch of read.getChildAt(at).data) {
        await table.add(at, firstRow, batch.length, (k) => orNull(convert, exactAt(batch, k)));
        firstRow += batch.length;
      }
    }
    return { kind: 'table', format: 'arrow', table: { ...table.finish(), typed: true }, notes: job.notes };
  } catch (error) {
    throw damaged('Arrow file', error, job.options.signal);
  }
}
