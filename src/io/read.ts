import { SvrgError } from '../errors.js';
import { type Input, inputOf, seekable } from './bytes.js';
import { binaryFormat, textFormat } from './detect.js';
import type { Job } from './job.js';
import { badInput } from './limits.js';
import { readLibsvm } from './matrix/libsvm.js';
import { type Content, contentOf, withContent } from './open.js';
import { narrowed } from './text.js';
import type { Data, Format, ReadOptions, Source, ValueKind, ValueOptions, Values } from './types.js';

/** Reads a data set, telling its format by its content. */
export async function readData(source: Source, options: ReadOptions = {}): Promise<Data> {
  const { labels } = options;
  const data = await readInput(inputOf(source), options);
  if (labels === undefined) return data;
  return withLabels(data, options, (wanted) =>
    readValues(labels, 'labels', wanted).catch((error) => {
      throw inFile('`labels`', error);
    }),
  );
}

/** Reads a file of one value a line, or a NumPy vector. */
export async function readValues<Kind extends ValueKind>(
  source: Source,
  kind: Kind,
  options: ValueOptions = {},
): Promise<Values<Kind>> {
  return readValueInput(inputOf(source), kind, options);
}

export function readInput(input: Input, options: ReadOptions<unknown>): Promise<Data> {
  return withContent(input, options, readContent);
}

export async function readValueInput<Kind extends ValueKind>(
  input: Input,
  kind: Kind,
  { count, ...options }: ValueOptions,
): Promise<Values<Kind>> {
  const { readValueContent } = await import('./values.js');
  return withContent(input, options, (content, job) => readValueContent(content, kind, count, job));
}

/** Gives a matrix the labels of another file, in place of any that it has. */
export async function withLabels(
  data: Data,
  { signal, encoding, decimal }: ReadOptions<unknown>,
  read: (options: ValueOptions) => Promise<Values<'labels'>>,
): Promise<Data> {
  if (data.kind === 'table') {
    throw new SvrgError('usage', '`labels` is for a matrix; in a table, `target` names the column to predict');
  }
  const { values, notes } = await read({ count: data.X.rows, signal, encoding, decimal });
  return { ...data, y: values, notes: [...data.notes, ...notes.map((note) => `\`labels\`: ${note}`)] };
}

/** The same error, saying which file it is about. */
export function inFile(name: string, cause: unknown): unknown {
  if (!(cause instanceof SvrgError) || cause.code === 'usage') return cause;
  return new SvrgError(cause.code, `${name}: ${cause.message}`, { cause });
}

const BINARY_FORMATS: (Format | undefined)[] = ['npy', 'npz', 'parquet'];

/** Every reader but LIBSVM's is loaded when it is needed, and its libraries with it. */
async function readContent({ head, chunks, direct }: Content, job: Job, isInZip = false): Promise<Data> {
  if (head.length === 0) throw badInput('the file is empty');
  const stated = job.options.format;
  const binary = binaryFormat(head);
  if (binary === 'npz') {
    if (isInZip) throw badInput('the zip archive holds another; unpack it first');
    const { openZip, isNpz, onlyFile } = await import('./zip.js');
    const entries = await openZip(await seekable(chunks, direct, job), job);
    if (isNpz(entries)) return (await import('./matrix/npz.js')).readNpz(entries, job);
    return readContent(await contentOf(onlyFile(entries).chunks()), job, true);
  }
  if (stated && stated !== binary && (binary || BINARY_FORMATS.includes(stated))) {
    throw badInput(
      `\`format\` is ${stated}, but the file ${binary ? `is in ${binary}` : 'does not start as such files do'}`,
    );
  }
  if (binary === 'npy') return (await import('./matrix/npy.js')).readNpy(chunks, job);
  if (binary === 'parquet')
    return (await import('./table/parquet.js')).readParquet(await seekable(chunks, direct, job), job);

  const text = await contentOf(narrowed(chunks, job));
  const format = stated ?? textFormat(text.head);
  if (format === 'libsvm') return readLibsvm(text.chunks, job);
  if (format === 'matrix-market') return (await import('./matrix/market.js')).readMatrixMarket(text.chunks, job);
  if (format === 'cluto') return (await import('./matrix/cluto.js')).readCluto(text.chunks, job);
  return (await import('./table/csv.js')).readCsv(text.chunks, job);
}
