import { access, constants, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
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
    await use({ target, temporary, mode: status?.mode });
  } catch (cause) {
    const { syscall, code = '', message } = Object(cause) as NodeJS.ErrnoException;
    throw syscall ? new SvrgError('input', `cannot write ${path}: ${WRITE_FAULTS[code] ?? message}`, { cause }) : cause;
  } finally {
    if (temporary) await rm(temporary, { force: true }).catch(() => {});
  }
}

/** Throws now what `writeAtomically` would throw after a long fit. It leaves nothing behind. */
export function checkWritable(path: string): Promise<void> {
  return withDestination(path, async ({ temporary }) => {
    if (temporary) await writeFile(temporary, '', { flag: 'wx' });
  });
}

/** Replaces a file whole or not at all. */
export function writeAtomically(path: string, text: Text): Promise<void> {
  return withDestination(path, async ({ target, temporary, mode }) => {
    if (!temporary) return writeFile(target, text);
    const file = await open(temporary, 'wx');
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
