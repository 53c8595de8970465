import { readFile } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { SvrgError } from '../errors.js';
import { inFile } from './read.js';

/** Parses a whole UTF-8 file. Errors start with the path. */
export async function withTextFile<T>(path: string, parse: (text: string) => T): Promise<T> {
  if (typeof path !== 'string') throw new SvrgError('usage', 'the path of a file must be a string');
  const text = await readFile(path, 'utf8').catch((cause) => {
    throw new SvrgError('input', `${path}: ${getSystemErrorMap().get(cause.errno)?.[1] ?? cause.message}`, { cause });
  });
  try {
    return parse(text);
  } catch (error) {
    throw inFile(path, error);
  }
}
