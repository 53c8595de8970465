import { count } from '../data/wording.js';
import { SvrgError } from '../errors.js';
import { checkLimit, LIMITS } from './limits.js';

type Numbers = Uint8Array | Int16Array | Int32Array | Float32Array | Float64Array;

export function allocate<T extends Numbers>(Type: new (length: number) => T, length: number): T {
  try {
    return new Type(length);
  } catch (cause) {
    throw new SvrgError('backend', `there is not enough memory for an array of ${count(length)} values`, { cause });
  }
}

/**
 * `array`, or a longer copy of its first `used` entries, with room for `extra` more. Given the share of the file that
 * has been read, it grows to the expected final length at once, so that a large array is never copied.
 */
export function withRoom<T extends Numbers>(array: T, used: number, extra: number, shareRead = 0): T {
  if (used + extra <= array.length) return array;
  checkLimit(used, LIMITS.values, 'values or more');
  const expected = shareRead > 0 && used > 2 ** 16 ? Math.max(1.1 / shareRead, 1.2) * used : 2 * used;
  const length = Math.ceil(Math.min(expected, LIMITS.values)) + extra;
  const longer = allocate(array.constructor as new (length: number) => T, length);
  longer.set(array.subarray(0, used));
  return longer;
}

/** The first `used` entries. A large array is not copied: the pages of its untouched tail cost no memory. */
export function trimmed<T extends Numbers>(array: T, used: number): T {
  return (used < 2 ** 20 ? array.slice(0, used) : array.subarray(0, used)) as T;
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
