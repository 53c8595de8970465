import { count } from '../messages/wording.js';
import { type Chunks, chunksOfStream, inPieces, startsWith, streamOf } from './bytes.js';
import type { Job } from './job.js';
import { badInput, damaged, LIMITS } from './limits.js';

const PACKINGS = { gzip: '\x1f\x8b', bzip2: 'BZh', xz: '\xfd7zXZ\0', Zstandard: '\x28\xb5\x2f\xfd' };
type Packing = keyof typeof PACKINGS;

export function packingOf(head: Uint8Array): Packing | undefined {
  const packing = (Object.keys(PACKINGS) as Packing[]).find((name) => startsWith(head, PACKINGS[name]));
  return packing === 'bzip2' && !startsWith(head.subarray(4), '1AY&SY') ? undefined : packing;
}

async function* unbzip2(packed: Chunks): Chunks {
  const { default: unpack } = await import('@openpgp/unbzip2-stream');
  yield* chunksOfStream(unpack(streamOf(packed)));
}

async function* unxz(packed: Chunks): Chunks {
  const library = await import('xz-decompress');
  const { XzReadableStream } = library.default ?? library;
  yield* chunksOfStream(new XzReadableStream(streamOf(packed)));
}

async function* unzstd(packed: Chunks): Chunks {
  const { Decompress } = await import('fzstd');
  const ready: Uint8Array[] = [];
  const stream = new Decompress((chunk) => ready.push(chunk));
  for await (const chunk of packed) {
    // Four bytes can stand for 128 KiB, so little is given at a time.
    for (let at = 0; at < chunk.length; at += 2 ** 11) {
      stream.push(chunk.subarray(at, at + 2 ** 11));
      yield* ready.splice(0);
    }
  }
  stream.push(new Uint8Array(0), true);
  yield* ready;
}

/** Unpacks within the limits, and tells damage to the data from a failure of the source. */
export async function* unpack(packing: Packing, packed: Chunks, job: Job, gunzip = webGunzip): Chunks {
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
      yield* { gzip: gunzip, bzip2: unbzip2, xz: unxz, Zstandard: unzstd }[packing](watched());
    } catch (error) {
      if (!sourceFailure) throw damaged(`${packing} data`, error);
    }
    if (sourceFailure) throw sourceFailure.error;
  }

  let size = 0;
  for await (const chunk of unpacked()) {
    size += chunk.length;
    if (size > LIMITS.unpackedBytes && !job.parts) {
      throw badInput(`the file unpacks to more than the limit of ${count(LIMITS.unpackedBytes)} bytes`);
    }
    if (size > LIMITS.packingRatioFromBytes && size > LIMITS.packingRatio * job.bytes) {
      throw badInput(
        `the file unpacks to over ${LIMITS.packingRatio} times its size; if that is right, unpack it first`,
      );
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
