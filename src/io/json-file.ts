import { readFile } from 'node:fs/promises';
import { SvrgError } from '../errors.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
  EISDIR: 'it is a folder, not a file',
};

/** Reads a JSON file. `what` says in an error what the file should have been. */
export async function readJsonFile(path: string, what: string): Promise<unknown> {
  let text: string;
  try {
    text = new TextDecoder().decode(await readFile(path));
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new SvrgError('input', `${path}: ${REASONS[code] ?? message}`, { cause });
  }
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new SvrgError('input', `${path}: this is not ${what}: ${(cause as Error).message}`, { cause });
  }
}
