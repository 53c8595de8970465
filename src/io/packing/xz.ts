// An xz file may be several streams, one after the other. The library stops after the first, so it is given each by itself.
import crc32 from 'crc-32';
import * as library from 'xz-decompress';
import { type Chunks, chunksOfStream, streamOf } from '../bytes.js';
import { badInput } from '../limits.js';
import { Cursor, littleEndian } from './cursor.js';

const { XzReadableStream } = library.default ?? library;

const FOOTER_BYTES = 12;
const [Y, Z] = [89, 90];
/** The library's error for what the format allows and it lacks. */
const UNSUPPORTED = /error code [246]$/;

/** The place after the first footer, or −1. A footer is a CRC-32, the six bytes that it covers, and the letters YZ. */
function endOfStream(bytes: Uint8Array): number {
  for (let at = bytes.indexOf(Z, FOOTER_BYTES - 1); at >= 0; at = bytes.indexOf(Z, at + 1)) {
    if (bytes[at - 1] !== Y) continue;
    const footer = bytes.subarray(at + 1 - FOOTER_BYTES);
    if (crc32.buf(footer.subarray(4, 10)) >>> 0 === littleEndian(footer.subarray(0, 4))) return at + 1;
  }
  return -1;
}

async function* oneStream(source: Cursor): Chunks {
  for (let end = -1; end < 0; ) {
    const bytes = await source.ahead(FOOTER_BYTES);
    end = endOfStream(bytes);
    // The last few bytes may be the start of the footer.
    yield await source.take(
      end >= 0 ? end : bytes.length < FOOTER_BYTES ? FOOTER_BYTES : bytes.length + 1 - FOOTER_BYTES,
    );
  }
}

export async function* unpack(packed: Chunks): Chunks {
  const source = new Cursor(packed);
  try {
    while (await source.hasMore()) yield* chunksOfStream(new XzReadableStream(streamOf(oneStream(source))));
  } catch (error) {
    if (!UNSUPPORTED.test(Object(error).message)) throw error;
    const lacks = 'a SHA-256 check, a filter or a dictionary above 64 MiB, which svrg cannot read';
    throw badInput(`the xz data has ${lacks}; unpack it first, or pack it with xz's defaults`);
  }
}
