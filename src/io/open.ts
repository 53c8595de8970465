import { type Chunks, type Input, metered, peek } from './bytes.js';
import { HEAD_BYTES } from './detect.js';
import { type InParts, Job } from './job.js';
import { checkReadOptions } from './options.js';
import { packingOf, unpack } from './packing/unpack.js';
import type { ReadOptions } from './types.js';

/** A file's bytes after unpacking. */
export interface Content {
  /** The first bytes, which `chunks` gives again. */
  head: Uint8Array;
  chunks: Chunks;
  /** The source, where its bytes are these very bytes. */
  direct?: Input;
}

/** Hands the unpacked content of a file to `read`, and lets go of the source however that ends. */
export async function withContent<T>(
  input: Input,
  options: ReadOptions<unknown>,
  read: (content: Content, job: Job) => Promise<T>,
  parts?: InParts,
): Promise<T> {
  checkReadOptions(options);
  options.signal?.throwIfAborted();
  const job = new Job(options, input.size, parts);
  const source = metered(input.chunks, job);
  try {
    const raw = await contentOf(source);
    const packing = packingOf(raw.head);
    const content = packing
      ? await contentOf(unpack(packing, raw.chunks, job, input.gunzip))
      : { ...raw, direct: input };
    const result = await read(content, job);
    if (job.total !== undefined && job.bytes < job.total) job.reach(job.total);
    return result;
  } finally {
    source.return(undefined).catch(() => {});
  }
}

export async function contentOf(bytes: Chunks): Promise<Content> {
  const [head, chunks] = await peek(bytes, HEAD_BYTES);
  return { head, chunks };
}
