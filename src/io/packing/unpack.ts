// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns match the bytes of binary formats
import { count } from '../../messages/wording.js';
import { type Chunks, inPieces } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, damaged, LIMITS } from '../limits.js';

type Unpacker = (packed: Chunks) => Chunks;

/** Each `magic` is matched against the first bytes, as one character a byte. */
const PACKINGS = {
  gzip: { magic: /^\x1f\x8b/, load: () => import('./gzip.js') },
  bzip2: { magic: /^BZh\d1AY&SY/, load: () => import('./bzip2.js') },
  xz: { magic: /^\xfd7zXZ\0/, load: () => import('./xz.js') },
  // pzstd starts with a frame that holds no data.
  Zstandard: { magic: /^(\(\xb5\/\xfd|[P-_]\*M\x18)/, load: () => import('./zstd.js') },
};
type Packing = keyof typeof PACKINGS;

export function packingOf(head: Uint8Array): Packing | undefined {
  const start = String.fromCharCode(...head.subarray(0, 10));
  return (Object.keys(PACKINGS) as Packing[]).find((name) => PACKINGS[name].magic.test(start));
}

/** Unpacks within the limits, and tells damage to the data from a failure of the source. */
export async function* unpack(packing: Packing, packed: Chunks, job: Job, gunzip?: Unpacker): Chunks {
  const unpacker = (packing === 'gzip' && gunzip) || (await PACKINGS[packing].load()).unpack;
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
      yield* unpacker(watched());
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
