import { count } from '../messages/wording.js';
import { type Chunks, chunksOfStream, inPieces } from './bytes.js';
import type { Job } from './job.js';
import { badInput, damaged, LIMITS } from './limits.js';

/** Unpacks gzip within the limits, and tells damage to the data from a failure of the source. */
export async function* gunzipped(packed: Chunks, job: Job, gunzip = webGunzip): Chunks {
  let sourceFailure: { error: unknown } | undefined;
  async function* watched() {
    try {
      yield* packed;
    } catch (error) {
      sourceFailure = { error };
    }
  }
  async function* unpacked() {
    try {
      yield* gunzip(watched());
    } catch (error) {
      if (!sourceFailure) throw damaged('gzip data', error);
    }
    if (sourceFailure) throw sourceFailure.error;
  }

  let size = 0;
  for await (const chunk of unpacked()) {
    size += chunk.length;
    if (size > LIMITS.unpackedBytes) {
      throw badInput(`the file unpacks to more than the limit of ${count(LIMITS.unpackedBytes)} bytes`);
    }
    if (size > LIMITS.gzipRatioFromBytes && size > LIMITS.gzipRatio * job.bytes) {
      throw badInput(`the file unpacks to over ${LIMITS.gzipRatio} times its size; if that is right, unpack it first`);
    }
    yield* inPieces(chunk, job);
  }
}

function webGunzip(packed: Chunks): Chunks {
  const { readable, writable } = new DecompressionStream('gzip');
  const writer = writable.getWriter();
  async function feed() {
    for await (const chunk of packed) {
      // A browser unpacks all that it is given in one go, and that may be a thousand times as much.
      for (let at = 0; at < chunk.length; at += 2 ** 15) await writer.write(chunk.slice(at, at + 2 ** 15));
    }
    await writer.close();
  }
  feed().catch(() => {}); // The readable side fails with the same error.
  return chunksOfStream(readable);
}
