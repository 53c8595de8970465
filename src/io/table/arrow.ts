import { CompressionType, setCompressionCodec, tableFromIPC } from '@uwdata/flechette';
import { decompress as unzstd } from 'fzstd';
import lz4 from 'lz4js';
import { type Chunks, gathered } from '../bytes.js';
import type { Job } from '../job.js';
import { checkLimit, damaged, LIMITS } from '../limits.js';
import type { TableData } from '../types.js';
import { TypedTable } from './typed.js';

/** Reads Arrow's IPC format, as a file or a stream. Feather version 2 is the same. */
export async function readArrow(chunks: Chunks, job: Job): Promise<TableData> {
  const bytes = await gathered(chunks, 'an Arrow file', job);
  let unpacked = 0;
  const codec = (decode: (packed: Uint8Array, size: number) => Uint8Array) => ({
    encode: (plain: Uint8Array) => plain,
    decode(packed: Uint8Array, size: number) {
      unpacked += size;
      job.checkFits(unpacked, 'an Arrow file', 'as Parquet');
      checkLimit(unpacked, LIMITS.gatheredBytes, 'bytes or more when unpacked');
      return decode(packed, size);
    },
  });
  try {
    setCompressionCodec(
      CompressionType.LZ4_FRAME,
      codec((packed, size) => lz4.decompress(packed, size)),
    );
    setCompressionCodec(
      CompressionType.ZSTD,
      codec((packed, size) => unzstd(packed, new Uint8Array(size))),
    );
    const read = tableFromIPC(bytes, { useDate: true, useBigInt: true });
    const table = new TypedTable(read.names.map(String), read.numRows, job);
    for (let at = 0; at < read.numCols; at++) {
      if (!table.wants(at)) continue;
      let firstRow = 0;
      for (const batch of read.getChildAt(at).data) {
        await table.add(at, firstRow, batch.length, (k) => batch.at(k));
        firstRow += batch.length;
      }
    }
    return { kind: 'table', format: 'arrow', table: { ...table.finish(), typed: true }, notes: job.notes };
  } catch (error) {
    throw damaged('Arrow file', error, job.options.signal);
  }
}
