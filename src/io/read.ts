import type { Design } from '../data/row-source.js';
import { SvrgError } from '../errors.js';
import { byKindOption, hintsIn } from '../tables/hints.js';
import { findColumns } from '../tables/names.js';
import { namesOf } from '../tables/table.js';
import { type Input, inputOf, inSmallPieces, seekable, seekableOf } from './bytes.js';
import { binaryFormat, textFormat } from './detect.js';
import type { InParts, Job } from './job.js';
import type { Room } from './large/room.js';
import { badInput, inFile } from './limits.js';
import { readLibsvm } from './matrix/libsvm.js';
import { type Content, contentOf, withContent } from './open.js';
import { checkFormatTakes } from './options.js';
import { narrowed } from './text.js';
import type { Data, Format, LargeData, ReadOptions, Source, ValueKind, ValueOptions, Values } from './types.js';

/** Reads a data set, telling its format by its content. */
export async function readData(source: Source, options: ReadOptions = {}): Promise<Data> {
  const { labels } = options;
  const data = await readInput(inputOf(source), options);
  return labels === undefined ? data : withLabels(data, options, (wanted) => labelsIn(labels, wanted));
}

export function labelsIn(source: Source, options: ValueOptions): Promise<Values<'labels'>> {
  return readValues(source, 'labels', options).catch((error) => {
    throw inFile('`labels`', error);
  });
}

/** Reads a file of one value a line, or a NumPy vector. */
export async function readValues<Kind extends ValueKind>(
  source: Source,
  kind: Kind,
  options: ValueOptions = {},
): Promise<Values<Kind>> {
  return readValueInput(inputOf(source), kind, options);
}

export function readInput(input: Input, options: ReadOptions<unknown>): Promise<Data>;
export function readInput(input: Input, options: ReadOptions<unknown>, parts?: InParts): Promise<LargeData>;
export async function readInput(input: Input, options: ReadOptions<unknown>, parts?: InParts): Promise<LargeData> {
  return withHints(await withContent(input, options, readContent, parts), options);
}

/** Leaves with a table what the options say of its columns, for when it is encoded. */
export function withHints<Read extends LargeData>(data: Read, options: ReadOptions<unknown>): Read {
  if (data.kind === 'matrix') return data;
  byKindOption((_, option) => findColumns(namesOf(data.table), options[option], option)); // Refuses unknown names.
  return { ...data, table: { ...data.table, hints: hintsIn(options) } };
}

export async function readValueInput<Kind extends ValueKind>(
  input: Input,
  kind: Kind,
  { count, ...options }: ValueOptions,
): Promise<Values<Kind>> {
  const { readValueContent } = await import('./values.js');
  return withContent(input, options, (content, job) => readValueContent(content, kind, count, job));
}

export function checkTakesLabels<Read extends LargeData>(
  data: Read,
): asserts data is Read & { kind: 'matrix'; X: Design } {
  if (data.kind === 'table')
    throw new SvrgError('usage', '`labels` is for a matrix; in a table, `target` names the column to predict');
}

/** Gives a matrix the labels of another file, in place of any that it has. */
export async function withLabels<Read extends LargeData>(
  data: Read,
  { signal, encoding, decimal }: ReadOptions<unknown>,
  read: (options: ValueOptions) => Promise<Values<'labels'>>,
): Promise<Read> {
  checkTakesLabels(data);
  const { values, notes } = await read({ count: data.X.rows, signal, encoding, decimal });
  return { ...data, y: values, notes: [...data.notes, ...notes.map((note) => `\`labels\`: ${note}`)] };
}

const BINARY_FORMATS: (Format | undefined)[] = ['npy', 'npz', 'idx', 'parquet', 'arrow', 'xlsx'];

/** Every reader but LIBSVM's is loaded when it is needed, and its libraries with it. */
async function readContent({ head, chunks, direct }: Content, job: Job, isInZip = false): Promise<LargeData> {
  if (head.length === 0) throw badInput('the file is empty');
  const stated = job.options.format;
  const binary = binaryFormat(head);
  if (binary === 'npz') {
    const { openZip, isNpz, isXlsx, onlyFile } = await import('./zip.js');
    const entries = await openZip(await seekable(chunks, direct, job), job);
    if (isXlsx(entries) || isNpz(entries)) checkFormatTakes(isXlsx(entries) ? 'xlsx' : 'npz', job.options);
    if (isXlsx(entries)) return (await import('./table/workbook/xlsx.js')).readXlsx(entries, job);
    if (isNpz(entries)) return (await import('./matrix/npz.js')).readNpz(entries, job);
    if (isInZip) throw badInput('the zip archive holds another; unpack it first');
    return readContent(await contentOf(onlyFile(entries).chunks()), job, true);
  }
  if (stated && stated !== binary && (binary || BINARY_FORMATS.includes(stated))) {
    throw badInput(
      `\`format\` is ${stated}, but the file ${binary ? `is in ${binary}` : 'does not start as such files do'}`,
    );
  }
  if (binary) checkFormatTakes(binary, job.options);
  if (binary === 'npy') return (await import('./matrix/npy.js')).readNpy({ head, chunks, direct }, job);
  if (binary === 'idx') return (await import('./matrix/idx.js')).readIdx({ head, chunks, direct }, job);
  if (binary === 'arrow') return (await import('./table/arrow.js')).readArrow(chunks, job);
  if (binary === 'parquet') {
    const file = await seekable(chunks, direct, job);
    const lasting = async (room: Room) => {
      const kept = file.ranges ? seekableOf(room.keep(await file.ranges())) : file;
      return [{ open: async () => kept }];
    };
    return (await import('./table/parquet.js')).readParquet([{ open: async () => file }], job, lasting);
  }

  const text = await contentOf(narrowed(chunks, job));
  const format = stated ?? textFormat(text.head);
  checkFormatTakes(format, job.options);
  text.chunks = inSmallPieces(text.chunks, job);
  if (format === 'libsvm') return readLibsvm(text.chunks, job);
  if (format === 'matrix-market') return (await import('./matrix/market.js')).readMatrixMarket(text.chunks, job);
  if (format === 'json') return (await import('./table/json.js')).readJson(text.chunks, job);
  if (format === 'cluto') return (await import('./matrix/cluto.js')).readCluto(text.chunks, job);
  return (await import('./table/csv.js')).readCsv(text.chunks, job);
}
