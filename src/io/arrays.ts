import { joined } from '../data/joined.js';
import { SvrgError } from '../errors.js';
import { count } from '../messages/wording.js';
import { checkLimit, LIMITS } from './limits.js';

type Numbers = Uint8Array | Uint16Array | Int16Array | Int32Array | Float32Array | Float64Array;

export function allocate<T extends Numbers>(Type: new (length: number) => T, length: number): T {
  try {
    return new Type(length);
  } catch (cause) {
    throw new SvrgError('backend', `there is not enough memory for an array of ${count(length)} values`, { cause });
  }
}

/**
 * `array`, or a longer copy of its first `used` entries, with room for `extra` more. Given the share of the file that
 * has been read, it grows to its expected final length while it is still small, and so is never copied when large.
 */
export function withRoom<T extends Numbers>(array: T, used: number, extra: number, shareRead = 0): T {
  if (used + extra <= array.length) return array;
  checkLimit(used, LIMITS.values, 'values or more');
  const length = Math.ceil(Math.min(nextLength(used, shareRead), LIMITS.values)) + extra;
  const longer = allocate(array.constructor as new (length: number) => T, length);
  longer.set(array.subarray(0, used));
  return longer;
}

/** The forecast from the very start of a file is rough, so it is made again at an eighth of the way. */
function nextLength(used: number, shareRead: number): number {
  if (shareRead === 0 || used < 2 ** 12) return 2 * used;
  const forecast = used / shareRead;
  return shareRead < 1 / 16 ? forecast / 8 : Math.max(1.15 * forecast, 1.25 * used);
}

/** The first `used` entries. They are copied only if that is cheap and frees much: an untouched tail takes no pages. */
export function trimmed<T extends Numbers>(array: T, used: number): T {
  return (used < 2 ** 20 && 1.5 * used < array.length ? array.slice(0, used) : array.subarray(0, used)) as T;
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0] : joined(Uint8Array, parts);
}
