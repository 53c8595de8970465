import { open, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { SvrgError } from '../errors.js';
import { CHUNK_BYTES, type Chunks, type Input, inputOfRanges, seekableOf } from './bytes.js';
import { type InParts, Job } from './job.js';
import { checkUnchanged, rangesOfFile, readFully, statusOf } from './large/file-ranges.js';
import { badInput, inFile } from './limits.js';
import { openWith, type PartReader } from './open-data.js';
import { checkFormatTakes, checkReadOptions } from './options.js';
import { partsIn } from './parquet-folder.js';
import { readInput, readValueInput, withHints, withLabels } from './read.js';
import type { ParquetFile } from './table/parquet.js';
import type {
  Data,
  LargeData,
  OpenedData,
  OpenOptions,
  ReadOptions,
  ValueKind,
  ValueOptions,
  Values,
} from './types.js';

export const nameOfPath = (path: string): string => (path === '-' ? 'standard input' : path);

function checkStandardInput(path: string, labels?: string): void {
  if (path === '-' && labels === '-')
    throw new SvrgError('usage', 'the data and `labels` cannot both be standard input');
}

/** `readData` for a file, a folder of Parquet files, or `-` for standard input. Errors start with the path. */
export async function readDataFile(path: string, options: ReadOptions<string> = {}): Promise<Data> {
  const { labels } = options;
  checkStandardInput(path, labels);
  const data = await withFile(
    path,
    (input) => readInput(input, options),
    () => readFolder(path, options) as Promise<Data>,
  );
  return labels === undefined ? data : withLabels(data, options, (wanted) => readValuesFile(labels, 'labels', wanted));
}

export function readerOfFile(path: string): PartReader {
  return (options, parts) =>
    withFile(
      path,
      async (input) => {
        const data = await readInput(input, options, parts);
        await input.verify?.();
        return data;
      },
      () => readFolder(path, options, parts),
    );
}

/** `openData` for a file, a folder of Parquet files, or `-` for standard input. Errors start with the path. */
export async function openDataFile(path: string, options: OpenOptions<string> = {}): Promise<OpenedData> {
  checkStandardInput(path, options.labels);
  return openWith(readerOfFile(path), (labels, wanted) => readValuesFile(labels, 'labels', wanted), options);
}

/** `readValues` for a path, or `-` for standard input. */
export function readValuesFile<Kind extends ValueKind>(
  path: string,
  kind: Kind,
  options: ValueOptions = {},
): Promise<Values<Kind>> {
  return withFile(path, (input) => readValueInput(input, kind, options));
}

async function readFolder(folder: string, options: ReadOptions<unknown>, inParts?: InParts): Promise<LargeData> {
  checkReadOptions(options);
  checkFormatTakes('parquet', options);
  const parts: ParquetFile[] = [];
  for (const part of await partsIn(folder)) {
    const path = join(folder, part.name);
    const status = await statusOf(path);
    if (status.size === 0) throw badInput(`${part.name} is empty`);
    // A folder may hold more files than can be open at once.
    const open = () => rangesOfFile(path, status).then((file) => ({ ...seekableOf(file), close: file.close }));
    parts.push({ ...part, open });
  }
  const { readParquet } = await import('./table/parquet.js');
  return withHints(await readParquet(parts, new Job(options, undefined, inParts)), options);
}

async function withFile<T>(path: string, read: (input: Input) => Promise<T>, ifFolder?: () => Promise<T>): Promise<T> {
  if (typeof path !== 'string') throw new SvrgError('usage', 'the path of a file must be a string');
  try {
    if (path !== '-' && ifFolder && (await stat(path)).isDirectory()) return await ifFolder();
    return await (path === '-' ? withStream(process.stdin, read) : withPath(path, read));
  } catch (cause) {
    throw inFile(nameOfPath(path), cause);
  }
}

async function withPath<T>(path: string, read: (input: Input) => Promise<T>): Promise<T> {
  const file = await open(path);
  try {
    const status = await file.stat();
    if (!status.isFile() || status.size === 0) return await withStream(file.createReadStream(), read);
    const slice = async (start: number, end: number) => {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, status.size) - start));
      await readFully(file, start, bytes);
      return bytes;
    };
    return await read({
      ...inputOfRanges({ size: status.size, slice }),
      gunzip,
      ranges: () => rangesOfFile(path, status),
      verify: () => checkUnchanged(path, file, status),
    });
  } finally {
    await file.close();
  }
}

/** An open pipe would keep the process alive after a failure. */
async function withStream<T>(stream: Chunks & { destroy(): void }, read: (input: Input) => Promise<T>): Promise<T> {
  try {
    return await read({ chunks: stream, gunzip });
  } finally {
    stream.destroy();
  }
}

/** Errors come out of the last stream. */
async function* gunzip(packed: Chunks): Chunks {
  const { createGunzip } = await import('node:zlib');
  yield* pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}
