// Files that stay open after they are first read, and are read again by position.
import { SvrgError } from '../../errors.js';

export interface Ranges {
  readonly size: number;
  /** Fills `into`, which may lie in shared memory, with the bytes from `position` on. */
  readInto(position: number, into: ArrayBufferView): Promise<void>;
  /** Throws if the file has changed since it was opened. */
  verify?(): Promise<void>;
  close(): Promise<void>;
}

/** It is gone once it is closed, or once the program ends. */
export interface TemporaryFile extends Ranges {
  /** The array may be used again once this resolves. */
  append(bytes: ArrayBufferView): Promise<void>;
  /** What the user should be told about where it lies. */
  readonly note?: string;
}

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export const closedError = (): SvrgError => new SvrgError('usage', 'the data has been closed; open it again');

/** A Blob gives its bytes in new arrays, so they are asked for a few at a time. */
const SLICE_BYTES = 2 ** 22;

export async function readBlobInto(blob: Blob, position: number, into: ArrayBufferView): Promise<void> {
  const bytes = bytesOf(into);
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    const end = Math.min(at + SLICE_BYTES, bytes.length);
    const slice = await blob.slice(position + at, position + end).arrayBuffer();
    if (slice.byteLength < end - at) throw new Error('it ends early');
    bytes.set(new Uint8Array(slice), at);
  }
}

/** A browser refuses to read a File that has changed on disk. */
export function rangesOfBlob(blob: Blob): Ranges {
  let isClosed = false;
  return {
    size: blob.size,
    async readInto(position, into) {
      if (isClosed) throw closedError();
      await readBlobInto(blob, position, into).catch((cause) => {
        const name = 'name' in blob ? `${blob.name}: ` : '';
        const fault = `the file has changed or gone since it was opened (${cause.message})`;
        throw new SvrgError('input', name + fault, { cause });
      });
    },
    async close() {
      isClosed = true;
    },
  };
}
