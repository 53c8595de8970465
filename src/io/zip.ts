import { type FileEntry, Reader, ZipReader } from '@zip.js/zip.js/lib/zip-core-native.js';
import { quoteAll } from '../messages/wording.js';
import { type Chunks, chunksOfStream, inPieces, type Seekable } from './bytes.js';
import type { Job } from './job.js';
import { badInput, checkLimit, damaged, LIMITS } from './limits.js';

export interface ZipEntry {
  name: string;
  /** When unpacked. */
  size: number;
  /** The unpacked bytes. Reading to the end verifies their checksum. */
  chunks(): Chunks;
}

class RangeReader extends Reader<Seekable> {
  constructor(private readonly file: Seekable) {
    super(file);
    this.size = file.size;
  }

  override async readUint8Array(start: number, length: number): Promise<Uint8Array> {
    return (await this.file.slice(start, start + length)).slice(); // The library wants a buffer of its own.
  }
}

/** The files of a zip archive, without what macOS adds to one. */
export async function openZip(file: Seekable, job: Job): Promise<ZipEntry[]> {
  const fail = (error: unknown): never => {
    throw damaged('zip archive', error, job.options.signal);
  };
  const zip = new ZipReader(new RangeReader(file), { useWebWorkers: false, checkCrc32: true });
  const entries = (await zip.getEntries().catch(fail)).filter(
    (entry): entry is FileEntry => !entry.directory && !/^__MACOSX\/|(^|\/)\.DS_Store$/.test(entry.filename),
  );
  if (entries.some(({ encrypted }) => encrypted)) throw badInput('the zip archive has a password; unpack it first');
  const size = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  checkLimit(size, LIMITS.unpackedBytes, 'bytes when unpacked');

  async function* chunksOf(entry: FileEntry): Chunks {
    let stop = (_error: unknown) => {};
    const pipe = new TransformStream<Uint8Array, Uint8Array>({
      start: (controller) => {
        stop = (error) => controller.error(error);
      },
    });
    const unpacking = entry.getData(pipe.writable);
    unpacking.catch(stop);
    try {
      for await (const chunk of chunksOfStream(pipe.readable)) yield* inPieces(chunk, job);
      await unpacking;
    } catch (error) {
      fail(error);
    }
  }
  return entries.map((entry) => ({
    name: entry.filename,
    size: entry.uncompressedSize,
    chunks: () => chunksOf(entry),
  }));
}

export const isNpz = (entries: ZipEntry[]): boolean =>
  entries.length > 0 && entries.every(({ name }) => name.endsWith('.npy'));

export const isXlsx = (entries: ZipEntry[]): boolean => entries.some(({ name }) => name === 'xl/workbook.xml');

/** The data file of an ordinary archive. */
export function onlyFile(entries: ZipEntry[]): ZipEntry {
  const names = entries.map(({ name }) => name);
  if (names.includes('content.xml')) throw badInput('the file is an OpenDocument file (.ods); save it as .xlsx or CSV');
  if (names.includes('[Content_Types].xml'))
    throw badInput('the file is a binary workbook (.xlsb) or another Office document; save it as .xlsx or CSV');
  if (names.some((name) => name.endsWith('/data.pkl')))
    throw badInput('the file is a PyTorch file; save the array with numpy.save');
  if (entries.length === 0) throw badInput('the zip archive is empty');
  if (entries.length > 1)
    throw badInput(`the zip archive holds ${quoteAll(names, 5)}; unpack it, and name one of them`);
  return entries[0];
}
