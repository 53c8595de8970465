import { type Input, inputOf, metered, peek } from './bytes.js';
import { binaryFormat, HEAD_BYTES, isGzip, textFormat } from './detect.js';
import { gunzipped } from './gzip.js';
import { Job } from './job.js';
import { readLibsvm } from './libsvm.js';
import { badInput } from './limits.js';
import { checkReadOptions } from './options.js';
import { narrowed } from './text.js';
import type { Data, ReadOptions, Source } from './types.js';

/** Reads a data set, telling its format by its content. */
export async function readData(source: Source, options: ReadOptions = {}): Promise<Data> {
  return readInput(inputOf(source), options);
}

export async function readInput(input: Input, options: ReadOptions<unknown>): Promise<Data> {
  checkReadOptions(options);
  const job = new Job(options, input.size);
  let [head, chunks] = await peek(metered(input.chunks, job), HEAD_BYTES);
  if (isGzip(head)) [head, chunks] = await peek(gunzipped(chunks, job, input.gunzip), HEAD_BYTES);
  const binary = binaryFormat(head);
  [head, chunks] = await peek(narrowed(chunks, job), HEAD_BYTES);
  const format = options.format ?? binary ?? textFormat(head);
  if (format !== 'libsvm') throw badInput(`the file is in ${format}, and only LIBSVM text can be read`);
  return readLibsvm(chunks, job);
}
