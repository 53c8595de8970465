// Opens or generates data, and keeps the training data between jobs.
import { Pacer } from '../../src/compute/pacer.js';
import { inputOf } from '../../src/io/bytes.js';
import { binaryFormat } from '../../src/io/detect.js';
import { type Part, partsOf } from '../../src/io/large/parts.js';
import { Room } from '../../src/io/large/room.js';
import { inFile } from '../../src/io/limits.js';
import { openData } from '../../src/io/open-data.js';
import { readInput, withHints } from '../../src/io/read.js';
import type { LargeData, OpenedData, ReadOptions, ReadProgress } from '../../src/io/types.js';
import { size } from '../../src/messages/figures.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import type { ExampleName } from '../examples.js';
import type { Problem, Source } from '../protocol.js';
import type { Context } from './context.js';
import { libsvmOf, MATRICES } from './examples/matrices.js';
import { TABLES } from './examples/tables.js';

/** Rows that are only predicted gain nothing from more memory than this. */
const PREDICTING_BYTES = 256e6;
/** A file of over so many bytes has its first rows shown at once. With no more memory than this, they come soon. */
const GLANCE_BYTES = 4e6;

let kept: { key: string; data: OpenedData } | undefined;

const isMatrix = (origin: Source['origin']): origin is keyof typeof MATRICES =>
  typeof origin === 'string' && origin in MATRICES;

export async function fileOf(origin: File | ExampleName, context: Context): Promise<Blob> {
  if (typeof origin !== 'string') return origin;
  context.stage('Generating the example');
  return isMatrix(origin) ? new Pacer(context.signal).run(libsvmOf(MATRICES[origin]())) : TABLES[origin]();
}

function watching(name: string, file: Blob, context: Context): Pick<ReadOptions, 'signal' | 'onProgress'> {
  const onProgress = ({ bytes }: ReadProgress) =>
    context.stage(`Reading ${name}`, `${size(bytes)} of ${size(file.size)}`, bytes / (file.size || 1));
  onProgress({ bytes: 0 });
  return { signal: context.signal, onProgress };
}

/** Three of the options for columns act only when a table is encoded, so a change in them needs no new reading. */
function keyOf({ id, reading }: Source): string {
  const { text: _text, numeric: _numeric, missing: _missing, ...rest } = reading;
  return JSON.stringify([id, rest]);
}

async function open({ name, origin, reading }: Source, context: Context): Promise<OpenedData> {
  if (isMatrix(origin)) {
    context.stage('Generating the example');
    return { kind: 'matrix', format: 'libsvm', ...MATRICES[origin](), indexBase: 1, notes: [], close: async () => {} };
  }
  const file = await fileOf(origin, context);
  return openData(file, { ...reading, ...watching(name, file, context) }).catch((error) => {
    throw inFile(name, error);
  });
}

export async function load(source: Source, context: Context): Promise<LargeData> {
  const key = keyOf(source);
  if (kept?.key !== key) {
    // Two large files may not fit side by side.
    await kept?.data.close();
    kept = undefined;
    kept = { key, data: await open(source, context) };
  }
  return withHints(kept.data, source.reading);
}

export async function datasetOf({ source, rowValues }: Problem, context: Context): Promise<Dataset> {
  const data = await load(source, context);
  return data.kind === 'table' ? { ...data, ...rowValues } : data;
}

/** A file that passes through a part at a time, and is not kept. */
async function* partsOfFile(name: string, file: Blob, options: ReadOptions<File>, room: Room): AsyncGenerator<Part> {
  try {
    yield* partsOf((give) => readInput(inputOf(file), options, { room, give }));
  } catch (error) {
    throw inFile(name, error);
  } finally {
    await room.close();
  }
}

/** The first rows of a long file that has yet to be loaded. Only text is sure to give them without reading the rest. */
export async function* firstPart(source: Source, context: Context): AsyncGenerator<LargeData> {
  const {
    name,
    origin,
    reading: { memory: _, labels, ...reading },
  } = source;
  if (typeof origin === 'string' || origin.size < GLANCE_BYTES || labels || kept?.key === keyOf(source)) return;
  if (binaryFormat(new Uint8Array(await origin.slice(0, 1024).arrayBuffer()))) return;
  const options = { ...reading, ...watching(name, origin, context) };
  for await (const { data, isLast } of partsOfFile(name, origin, options, new Room({}, GLANCE_BYTES))) {
    if (!isLast) yield data;
    return;
  }
}

/** Rows to predict. The loaded data serves, if it was read as they need. */
export async function* partsToPredict(
  source: Source,
  { keep, indexBase }: Pick<ReadOptions, 'keep' | 'indexBase'>,
  context: Context,
): AsyncGenerator<LargeData> {
  const {
    name,
    origin,
    reading: { memory, labels, ...reading },
  } = source;
  const loaded = kept?.key === keyOf(source) ? kept.data : undefined;
  const serves = loaded?.kind === 'matrix' ? loaded.indexBase === (indexBase ?? loaded.indexBase) : loaded && !keep;
  if (serves || labels || isMatrix(origin)) return yield await load(source, context);
  const file = await fileOf(origin, context);
  const options = { ...reading, indexBase: reading.indexBase ?? indexBase, keep, ...watching(name, file, context) };
  for await (const { data } of partsOfFile(name, file, options, new Room({ memory }, PREDICTING_BYTES))) yield data;
}
