// The web's DecompressionStream refuses a file of several members, as `cat a.gz b.gz` and bgzip make.
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from 'pako';
import { CHUNK_BYTES, type Chunks } from '../bytes.js';

/** zlib's code for the largest window, inside a gzip header. */
const GZIP_WINDOW = 15 + 16;

export async function* unpack(packed: Chunks): Chunks {
  const stream = new ZStream();
  zlibInflateInit2(stream, GZIP_WINDOW);
  let isInMember = false;
  for await (const chunk of packed) {
    Object.assign(stream, { input: chunk, next_in: 0, avail_in: chunk.length });
    while (stream.avail_in > 0 || (isInMember && stream.avail_out === 0)) {
      // Tapes and some archivers pad a file with zeros.
      if (!isInMember && chunk[stream.next_in] === 0) {
        stream.next_in++;
        stream.avail_in--;
        continue;
      }
      if (stream.avail_out === 0)
        Object.assign(stream, { output: new Uint8Array(CHUNK_BYTES), next_out: 0, avail_out: CHUNK_BYTES });
      const start = stream.next_out;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      if (status !== Z_OK && status !== Z_STREAM_END && status !== Z_BUF_ERROR) throw new Error(stream.msg);
      yield stream.output.subarray(start, stream.next_out);
      isInMember = status !== Z_STREAM_END;
      if (!isInMember) zlibInflateReset(stream);
    }
  }
  if (isInMember) throw new Error('it ends early');
}
