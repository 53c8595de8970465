import { rmSync, writeFileSync } from 'node:fs';
import { access, constants, open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { SvrgError } from '../errors.js';

/** All of a file's text, or its pieces in order. */
export type Text = string | Iterable<string> | AsyncIterable<string | Uint8Array>;

export const WRITE_FAULTS: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'it reached the limit on the size of a file',
};

interface Destination {
  /** With links followed, so that a link stays one. */
  target: string;
  /** Beside the target, since only a rename within one file system is atomic. Absent for a pipe or a device. */
  temporary?: string;
  mode?: number;
}

/** Temporary files that must not outlive the process. */
const unfinished = new Set<string>();
const ENDINGS = ['exit', 'SIGINT', 'SIGTERM', 'SIGHUP'];

function remove(temporary: string): void {
  try {
    rmSync(temporary, { force: true });
  } catch {
    // Whatever stopped the writing is the better error to report.
  }
  unfinished.delete(temporary);
}

/** A signal that the program handles is left to it, as if nobody else had listened. Any other still ends the process. */
function onEnding(signal: string | number): void {
  if (typeof signal === 'string' && process.listenerCount(signal) > 0) return void setImmediate(watchEndings);
  for (const temporary of unfinished) remove(temporary);
  if (typeof signal === 'string') process.kill(process.pid, signal);
}

function watchEndings(): void {
  for (const name of ENDINGS) {
    const isWatched = process.listeners(name as 'exit').includes(onEnding);
    if (unfinished.size === 0) process.off(name, onEnding);
    else if (!isWatched) process.prependOnceListener(name as 'exit', onEnding);
  }
}

async function withDestination(path: string, use: (destination: Destination) => Promise<void>): Promise<void> {
  if (typeof path !== 'string' || path === '') throw new SvrgError('usage', 'the path to write must name a file');
  let temporary: string | undefined;
  try {
    const status = await stat(path).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
    if (status?.isDirectory() || /[/\\]$/.test(path))
      throw new SvrgError('input', `cannot write ${path}: it is a folder`);
    if (status) await access(path, constants.W_OK);
    if (status && !status.isFile()) return await use({ target: path });
    const target = status ? await realpath(path) : path;
    temporary = join(dirname(target), `.svrg-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
    unfinished.add(temporary);
    watchEndings();
    writeFileSync(temporary, '', { flag: 'wx' });
    await use({ target, temporary, mode: status?.mode });
  } catch (cause) {
    const { syscall, code = '', message } = Object(cause) as NodeJS.ErrnoException;
    throw syscall ? new SvrgError('input', `cannot write ${path}: ${WRITE_FAULTS[code] ?? message}`, { cause }) : cause;
  } finally {
    if (temporary) remove(temporary);
    watchEndings();
  }
}

/** Throws now what `writeAtomically` would throw after a long fit. It leaves nothing behind. */
export function checkWritable(path: string): Promise<void> {
  return withDestination(path, async () => {});
}

/** Replaces a file whole or not at all. */
export function writeAtomically(path: string, text: Text): Promise<void> {
  return withDestination(path, async ({ target, temporary, mode }) => {
    if (!temporary) return writeFile(target, text);
    const file = await open(temporary, 'r+');
    try {
      if (mode !== undefined) await file.chmod(mode & 0o777);
      await writeFile(file, text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  });
}
