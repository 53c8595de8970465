// Reads or generates data, and keeps the training data between jobs.
import { Pacer } from '../../src/compute/pacer.js';
import { inFile } from '../../src/io/limits.js';
import { readData, withHints } from '../../src/io/read.js';
import type { Data, ReadProgress } from '../../src/io/types.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import type { ExampleName } from '../examples.js';
import { megabytes } from '../format.js';
import type { Problem, Source } from '../protocol.js';
import type { Context } from './context.js';
import { libsvmOf, MATRICES } from './examples/matrices.js';
import { TABLES } from './examples/tables.js';

let kept: { key: string; data: Data } | undefined;

const isTable = (name: ExampleName): name is keyof typeof TABLES => name in TABLES;

export async function exampleFile(name: ExampleName, context: Context): Promise<Blob> {
  context.stage('Generating the example');
  return isTable(name) ? TABLES[name]() : new Pacer(context.signal).run(libsvmOf(MATRICES[name]()));
}

/** Three of the options for columns act only when a table is encoded, so a change in them needs no new reading. */
function keyOf({ id, reading }: Source): string {
  const { text: _text, numeric: _numeric, missing: _missing, ...rest } = reading ?? {};
  return JSON.stringify([id, rest]);
}

/** The data of a source, without keeping it. */
export async function read(source: Source, context: Context): Promise<Data> {
  const { name, origin, reading = {} } = source;
  if (kept?.key === keyOf(source)) return withHints(kept.data, reading);
  if (typeof origin === 'string' && !isTable(origin)) {
    context.stage('Generating the example');
    return { kind: 'matrix', format: 'libsvm', ...MATRICES[origin](), indexBase: 1, notes: [] };
  }
  const file = typeof origin === 'string' ? await exampleFile(origin, context) : origin;
  const onProgress = ({ bytes }: ReadProgress) =>
    context.stage(`Reading ${name}`, `${megabytes(bytes)} of ${megabytes(file.size)}`, bytes / (file.size || 1));
  onProgress({ bytes: 0 });
  return readData(file, { ...reading, signal: context.signal, onProgress }).catch((error) => {
    throw inFile(name, error);
  });
}

export async function load(source: Source, context: Context): Promise<Data> {
  const key = keyOf(source);
  // Two large files may not fit side by side.
  if (kept?.key !== key) kept = undefined;
  kept = { key, data: await read(source, context) };
  return kept.data;
}

export async function datasetOf({ source, weights, offsets }: Problem, context: Context): Promise<Dataset> {
  const data = await load(source, context);
  return data.kind === 'table' ? { ...data, weights, offsets } : data;
}
