// Zstandard's frames (RFC 8878). fzstd decodes their blocks, but verifies no checksum.
import { Decompress } from 'fzstd';
import xxhash, { type XXHash } from 'xxhash-wasm';
import { concatenate } from '../arrays.js';
import { CHUNK_BYTES, type Chunks } from '../bytes.js';
import { badInput } from '../limits.js';
import { Cursor, littleEndian } from './cursor.js';

const MAGIC = 0xfd2fb528;
/** All but the last four bits of the magic number of a frame that holds no data. */
const SKIPPABLE = 0x184d2a5;
const [HAS_CHECKSUM, IS_ONE_SEGMENT] = [4, 32];
const RUN_BLOCK = 1;
/** fzstd misreads the distance to a match that lies further back. */
const FURTHEST_MATCH = 2 ** 26;
/** The descriptor of a window of 128 MiB, the most that the zstd command unpacks unasked. fzstd allocates all of it. */
const WIDEST_WINDOW = 17 << 3;

/** A frame's header as fzstd is to see it, and what it said. */
async function readHeader(source: Cursor) {
  const start = await source.take(5);
  const flags = start[4];
  const isOneSegment = (flags & IS_ONE_SEGMENT) > 0;
  const descriptor = await source.take(isOneSegment ? 0 : 1);
  const dictionary = await source.take([0, 1, 2, 4][flags & 3]);
  const size = await source.take([Number(isOneSegment), 2, 4, 8][flags >> 6]);
  if (littleEndian(dictionary) > 0)
    throw badInput('the Zstandard data needs a dictionary; unpack it first with zstd -D');
  const header = concatenate([start, descriptor.map((byte) => Math.min(byte, WIDEST_WINDOW)), dictionary, size]);
  header[4] &= ~HAS_CHECKSUM;
  const window = isOneSegment ? littleEndian(size) : 2 ** (10 + (descriptor[0] >> 3));
  return { header, window, hasChecksum: (flags & HAS_CHECKSUM) > 0 };
}

const tooFar = () =>
  badInput(
    'the Zstandard data may refer back more than 64 MiB, which svrg cannot follow; unpack it first with zstd -d --long=31',
  );

async function* unpackFrame(source: Cursor, hash: XXHash<bigint>): Chunks {
  const { header, window, hasChecksum } = await readHeader(source);
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((block) => ready.push(block));
  let size = 0;
  const isFar = () => Math.min(size, window) > FURTHEST_MATCH;
  for (let isLast = false, before = [header]; !isLast; before = []) {
    const word = littleEndian((await source.ahead(3)).subarray(0, 3));
    isLast = word % 2 === 1;
    const packed = await source.take(3 + (((word >> 1) & 3) === RUN_BLOCK ? 1 : word >> 3));
    decoder.push(concatenate([...before, packed]), isLast);
    for (const block of ready.splice(0)) {
      size += block.length;
      if (hasChecksum) hash.update(block);
      else if (isFar()) throw tooFar();
      yield block;
    }
  }
  if (hasChecksum && littleEndian(await source.take(4)) !== Number(BigInt.asUintN(32, hash.digest())))
    throw isFar() ? tooFar() : new Error('its checksum is wrong');
}

export async function* unpack(packed: Chunks): Chunks {
  const [source, { create64 }] = [new Cursor(packed), await xxhash()];
  while (await source.hasMore()) {
    const magic = littleEndian((await source.ahead(4)).subarray(0, 4));
    if (magic === MAGIC) yield* unpackFrame(source, create64());
    else if (magic >>> 4 !== SKIPPABLE) throw new Error('something else follows a frame');
    else
      for (let left = littleEndian((await source.take(8)).subarray(4)); left > 0; left -= CHUNK_BYTES)
        await source.take(Math.min(left, CHUNK_BYTES));
  }
}
