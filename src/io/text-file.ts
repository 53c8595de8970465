import { readFile } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { SvrgError } from '../errors.js';
import { inFile } from './limits.js';

/** UTF-8, or the UTF-16 that PowerShell's `>` writes. Other bytes are refused, since they would garble the names. */
function decode(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new SvrgError('input', 'expected JSON, but this is not UTF-8 text', { cause });
  }
}

/** Parses a whole text file. Errors start with the path. */
export async function withTextFile<T>(path: string, parse: (text: string) => T): Promise<T> {
  if (typeof path !== 'string') throw new SvrgError('usage', 'the path of a file must be a string');
  const bytes = await readFile(path).catch((cause) => {
    throw new SvrgError('input', `${path}: ${getSystemErrorMap().get(cause.errno)?.[1] ?? cause.message}`, { cause });
  });
  try {
    return parse(decode(bytes));
  } catch (error) {
    throw inFile(path, error);
  }
}
