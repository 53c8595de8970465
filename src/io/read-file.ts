import { open, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { SvrgError } from '../errors.js';
import { CHUNK_BYTES, type Chunks, type Input, inputOfRanges, type Seekable } from './bytes.js';
import { Job } from './job.js';
import { badInput } from './limits.js';
import { checkReadOptions } from './options.js';
import { partsIn } from './parquet-folder.js';
import { inFile, readInput, readValueInput, withHints, withLabels } from './read.js';
import type { Part } from './table/parquet.js';
import type { Data, ReadOptions, ValueKind, ValueOptions, Values } from './types.js';

/** `readData` for a file, a folder of Parquet files, or `-` for standard input. Errors start with the path. */
export async function readDataFile(path: string, options: ReadOptions<string> = {}): Promise<Data> {
  const { labels } = options;
  if (path === '-' && labels === '-')
    throw new SvrgError('usage', 'the data and `labels` cannot both be standard input');
  const data = await withFile(
    path,
    (input) => readInput(input, options),
    () => readFolder(path, options),
  );
  return labels === undefined ? data : withLabels(data, options, (wanted) => readValuesFile(labels, 'labels', wanted));
}

/** `readValues` for a path, or `-` for standard input. */
export function readValuesFile<Kind extends ValueKind>(
  path: string,
  kind: Kind,
  options: ValueOptions = {},
): Promise<Values<Kind>> {
  return withFile(path, (input) => readValueInput(input, kind, options));
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
  EISDIR: 'it is a folder, not a file',
};

async function readFolder(folder: string, options: ReadOptions<string>): Promise<Data> {
  checkReadOptions(options);
  const parts = (await partsIn(folder)).map(
    (part): Part => ({
      ...part,
      open: (use) =>
        withPath(join(folder, part.name), (input) =>
          input.slice ? use(input as Seekable) : Promise.reject(badInput(`${part.name} is empty`)),
        ),
    }),
  );
  return withHints(await (await import('./table/parquet.js')).readParquet(parts, new Job(options)), options);
}

async function withFile<T>(path: string, read: (input: Input) => Promise<T>, ifFolder?: () => Promise<T>): Promise<T> {
  if (typeof path !== 'string') throw new SvrgError('usage', 'the path of a file must be a string');
  try {
    if (path !== '-' && ifFolder && (await stat(path)).isDirectory()) return await ifFolder();
    return await (path === '-' ? withStream(process.stdin, read) : withPath(path, read));
  } catch (cause) {
    const name = path === '-' ? 'standard input' : path;
    const { syscall, code = '', message } = Object(cause) as NodeJS.ErrnoException;
    throw syscall ? new SvrgError('input', `${name}: ${REASONS[code] ?? message}`, { cause }) : inFile(name, cause);
  }
}

async function withPath<T>(path: string, read: (input: Input) => Promise<T>): Promise<T> {
  const file = await open(path);
  try {
    const status = await file.stat();
    if (!status.isFile() || status.size === 0) return await withStream(file.createReadStream(), read);
    const slice = async (start: number, end: number) => {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, status.size) - start));
      for (let at = 0; at < bytes.length; ) {
        const { bytesRead } = await file.read(bytes, at, Math.min(bytes.length - at, 2 ** 30), start + at);
        if (bytesRead === 0) throw badInput('the file shrank while it was being read');
        at += bytesRead;
      }
      return bytes;
    };
    return await read({ ...inputOfRanges({ size: status.size, slice }), gunzip });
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

/** Node's DecompressionStream gives small pieces and queues thousands of them. Errors come out of the last stream. */
function gunzip(packed: Chunks): Chunks {
  return pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}
