import { SvrgError } from '../../errors.js';
import { bytesOf, closedError, readBlobInto, type TemporaryFile } from './ranges.js';

/** A Blob made of Blobs. The browser holds their bytes outside the page, moves them to disk, and frees them with the page. */
export async function temporaryFile(_folder?: string): Promise<TemporaryFile> {
  let parts: Blob[] | undefined = [];
  let size = 0;
  const outOfRoom = (cause: Error): never => {
    throw new SvrgError('backend', `the browser has no room for a temporary copy of the data (${cause.message})`, {
      cause,
    });
  };
  return {
    get size() {
      return size;
    },
    async append(bytes) {
      if (!parts) throw closedError();
      const part = new Blob([bytesOf(bytes) as Uint8Array<ArrayBuffer>]);
      // A Blob can be read only once it is stored, so this waits for the disk, and fails if that is full.
      await part.slice(-1).arrayBuffer().catch(outOfRoom);
      parts.push(part);
      size += part.size;
    },
    async readInto(position, into) {
      if (!parts) throw closedError();
      if (parts.length !== 1) parts = [new Blob(parts)];
      await readBlobInto(parts[0], position, into).catch(outOfRoom);
    },
    async close() {
      parts = undefined;
    },
  };
}
