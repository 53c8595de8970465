// Reads or generates data, and keeps the training data between jobs.
import { inFile } from '../../src/io/limits.js';
import { readData } from '../../src/io/read.js';
import type { Data, ReadProgress } from '../../src/io/types.js';
import type { Dataset } from '../../src/model/training/dataset.js';
import { megabytes } from '../format.js';
import type { Problem, Source } from '../protocol.js';
import type { Context } from './context.js';
import { EXAMPLES } from './examples.js';

export type Loaded = Data | Awaited<ReturnType<(typeof EXAMPLES)['planted' | 'classes']>>;

let kept: { id: number; data: Loaded } | undefined;

/** The data of a source, without keeping it. */
export async function read({ id, name, origin, reading }: Source, context: Context): Promise<Loaded> {
  if (kept?.id === id) return kept.data;
  if (typeof origin === 'string') {
    context.stage('Generating the example');
    return EXAMPLES[origin]();
  }
  const onProgress = ({ bytes }: ReadProgress) =>
    context.stage(`Reading ${name}`, `${megabytes(bytes)} of ${megabytes(origin.size)}`, bytes / (origin.size || 1));
  onProgress({ bytes: 0 });
  return readData(origin, { ...reading, signal: context.signal, onProgress }).catch((error) => {
    throw inFile(name, error);
  });
}

export async function load(source: Source, context: Context): Promise<Loaded> {
  // Two large files may not fit side by side.
  if (kept?.id !== source.id) kept = undefined;
  kept = { id: source.id, data: await read(source, context) };
  return kept.data;
}

export async function datasetOf({ source, weights, offsets }: Problem, context: Context): Promise<Dataset> {
  const data = await load(source, context);
  return data.kind === 'table' ? { ...data, weights, offsets } : data;
}
