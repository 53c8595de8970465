import { SvrgError } from '../errors.js';
import { findColumns } from '../tables/names.js';
import { namesOf } from '../tables/table.js';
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

export async function readInput(input: Input, options: ReadOptions<unknown>): Promise<Data> {
  return withHints(await withContent(input, options, readContent), options);
}

/** Leaves with a table what the options say of its columns, for when it is encoded. */
export function withHints(data: Data, { text, numeric, categorical, missing }: ReadOptions<unknown>): Data {
  if (data.kind === 'matrix') return data;
  for (const [option, list] of Object.entries({ text, numeric, categorical }))
    findColumns(namesOf(data.table), list, option);
  return { ...data, table: { ...data.table, hints: { text, numeric, categorical, missing } } };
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

const BINARY_FORMATS: (Format | undefined)[] = ['npy', 'npz', 'idx', 'parquet', 'arrow', 'xlsx'];

/** Every reader but LIBSVM's is loaded when it is needed, and its libraries with it. */
async function readContent({ head, chunks, direct }: Content, job: Job, isInZip = false): Promise<Data> {
  if (head.length === 0) throw badInput('the file is empty');
  const stated = job.options.format;
  const binary = binaryFormat(head);
  if (binary === 'npz') {
    const { openZip, isNpz, isXlsx, onlyFile } = await import('./zip.js');
    const file = await seekable(chunks, direct, job);
    const entries = await openZip(file, job);
    if (isXlsx(entries)) return (await import('./table/xlsx.js')).readXlsx(file, entries, job);
    if (isNpz(entries)) return (await import('./matrix/npz.js')).readNpz(entries, job);
    if (isInZip) throw badInput('the zip archive holds another; unpack it first');
    return readContent(await contentOf(onlyFile(entries).chunks()), job, true);
  }
  if (stated && stated !== binary && (binary || BINARY_FORMATS.includes(stated))) {
    throw badInput(
      `\`format\` is ${stated}, but the file ${binary ? `is in ${binary}` : 'does not start as such files do'}`,
    );
  }
  if (binary === 'npy') return (await import('./matrix/npy.js')).readNpy(chunks, job);
  if (binary === 'idx') return (await import('./matrix/idx.js')).readIdx(chunks, job);
  if (binary === 'arrow') return (await import('./table/arrow.js')).readArrow(chunks, job);
  if (binary === 'parquet') {
    const file = await seekable(chunks, direct, job);
    return (await import('./table/parquet.js')).readParquet([{ open: (use) => use(file) }], job);
  }

  const text = await contentOf(narrowed(chunks, job));
  const format = stated ?? textFormat(text.head);
  if (format === 'libsvm') return readLibsvm(text.chunks, job);
  if (format === 'matrix-market') return (await import('./matrix/market.js')).readMatrixMarket(text.chunks, job);
  if (format === 'json') return (await import('./table/json.js')).readJson(text.chunks, job);
  if (format === 'cluto') return (await import('./matrix/cluto.js')).readCluto(text.chunks, job);
  return (await import('./table/csv.js')).readCsv(text.chunks, job);
}
