// LZ4's frames, in which Arrow packs its buffers. lz4js decodes the blocks, but misreads a frame with checksums.
import lz4 from 'lz4js';
import xxhash from 'xxhash-wasm';

const MAGIC = 0x184d2204;
const [HAS_DICTIONARY, HAS_CHECKSUM, HAS_SIZE, HAS_BLOCK_CHECKSUMS] = [1, 4, 8, 16];
/** The top bit of a block's length. */
const IS_STORED = 2 ** 31;
/** The hash copies what it is given into a memory that never shrinks. */
const HASHED_BYTES = 2 ** 16;

/** Gives the function that unpacks frames whose unpacked size is known. */
export async function lz4Unpacker(): Promise<(packed: Uint8Array, size: number) => Uint8Array> {
  const { create32 } = await xxhash();
  return (packed, size) => {
    const [view, plain] = [new DataView(packed.buffer, packed.byteOffset, packed.length), new Uint8Array(size)];
    let [at, filled] = [0, 0];
    function word(): number {
      at += 4;
      return view.getUint32(at - 4, true);
    }
    function verify(bytes: Uint8Array): void {
      const hash = create32();
      for (let from = 0; from < bytes.length; from += HASHED_BYTES)
        hash.update(bytes.subarray(from, from + HASHED_BYTES));
      if (hash.digest() >>> 0 !== word()) throw new Error('an LZ4 checksum is wrong');
    }
    while (at < packed.length && filled < size) {
      if (word() !== MAGIC) throw new Error('a buffer is no LZ4 frame');
      const [flags, start] = [packed[at], filled];
      at += 3 + (flags & HAS_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0);
      for (let length = word(); length > 0; length = word()) {
        const block = packed.subarray(at, at + (length % IS_STORED));
        at += block.length;
        if (flags & HAS_BLOCK_CHECKSUMS) verify(block);
        if (length >= IS_STORED) plain.set(block, filled);
        filled =
          length >= IS_STORED ? filled + block.length : lz4.decompressBlock(block, plain, 0, block.length, filled);
      }
      if (flags & HAS_CHECKSUM) verify(plain.subarray(start, filled));
    }
    if (filled !== size) throw new Error('an LZ4 frame has the wrong length');
    return plain;
  };
}
