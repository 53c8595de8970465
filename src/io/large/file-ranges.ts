// Reads of a file on disk by position, and the check that it is still the same file.
import type { Stats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { count } from '../../messages/wording.js';
import { badInput, inFile } from '../limits.js';
import { bytesOf, closedError, type Ranges } from './ranges.js';

export async function readFully(file: FileHandle, position: number, into: ArrayBufferView): Promise<void> {
  const bytes = bytesOf(into);
  for (let at = 0; at < bytes.length; ) {
    const { bytesRead } = await file.read(bytes, at, Math.min(bytes.length - at, 2 ** 30), position + at);
    if (bytesRead === 0)
      throw badInput(`the file shrank while it was being read, and ends before byte ${count(position + at + 1)}`);
    at += bytesRead;
  }
}

function changeBetween(before: Stats, now: Stats): string | undefined {
  if (now.ino !== before.ino || now.dev !== before.dev) return 'another file has taken its place';
  if (now.size !== before.size) return `it had ${count(before.size)} bytes, and now has ${count(now.size)}`;
  return now.mtimeMs === before.mtimeMs ? undefined : 'it has been written to';
}

/** The status of the file, opened. Some versions of Node on Windows give it another `dev` when asked by its path. */
export async function statusOf(path: string): Promise<Stats> {
  const file = await open(path);
  return file.stat().finally(() => file.close());
}

/** An open file that has only lost its name is still whole. */
export async function checkUnchanged(path: string, file: FileHandle, before: Stats): Promise<void> {
  const change =
    changeBetween(before, await file.stat()) ?? changeBetween(before, await statusOf(path).catch(() => before));
  if (change) throw badInput(`the file changed while it was in use: ${change}`);
}

/** Opens a file again, which must be as it was `before`. Errors start with the path. */
export async function rangesOfFile(path: string, before: Stats): Promise<Ranges> {
  const fail = (cause: unknown): never => {
    throw inFile(path, cause);
  };
  const file = await open(path).catch(fail);
  let isClosed = false;
  const ranges = {
    size: before.size,
    async readInto(position: number, into: ArrayBufferView) {
      if (isClosed) throw closedError();
      await readFully(file, position, into).catch(fail);
    },
    async verify() {
      if (isClosed) throw closedError();
      await checkUnchanged(path, file, before).catch(fail);
    },
    close() {
      isClosed = true;
      return file.close();
    },
  };
  await ranges.verify().catch((error) => file.close().then(() => Promise.reject(error)));
  return ranges;
}
