import { isOutOfMemory } from '../data/allocation.js';
import { SvrgError } from '../errors.js';
import { count } from '../messages/wording.js';

/** The most that a file may hold. docs/formats.md states these. */
export const LIMITS = {
  lineBytes: 2 ** 26,
  features: 2 ** 26,
  rows: 2 ** 27,
  values: 2 ** 30,
  tableColumns: 2 ** 18,
  /** Distinct texts in one column. A Map holds 2²⁴ at most. */
  levels: 2 ** 23,
  unpackedBytes: 2 ** 34,
  /** Of formats that are read whole. */
  gatheredBytes: 2 ** 31,
  workbookBytes: 2 ** 29,
  jsonCharacters: 2 ** 28,
  /** Real data packs 3 to 50 times. Gzip reaches 1,030 on one repeated byte. */
  packingRatio: 500,
  packingRatioFromBytes: 2 ** 28,
};

export const badInput = (message: string): SvrgError => new SvrgError('input', message);

/** Refuses an amount past its limit. `what` reads as in "the file has 12 `what`". */
export function checkLimit(amount: number, limit: number, what: string): void {
  if (amount > limit) throw badInput(`the file has ${count(amount)} ${what}, and the limit is ${count(limit)}`);
}

/** Refuses the size that a file declares, before anything of that size is allocated. */
export function checkShape(rows: number, cols: number, values: number): void {
  checkLimit(rows, LIMITS.rows, 'rows');
  checkLimit(cols, LIMITS.features, 'columns');
  checkLimit(values, LIMITS.values, 'values');
}

/** The error to give when a library fails on a file, unless the failure is the cancellation or is ours already. */
export function damaged(what: string, cause: unknown, signal?: AbortSignal): unknown {
  if (signal?.aborted) return signal.reason;
  if (cause instanceof SvrgError) return cause;
  if (isOutOfMemory(cause))
    return new SvrgError('backend', `there is not enough memory to read the ${what}, or it is damaged`, { cause });
  const { message } = Object(cause);
  const isForeign = /not supported|unsupported|must be one of/i.test(message);
  const fault = isForeign ? 'has a type or a feature that svrg cannot read, or is damaged' : 'is damaged or cut short';
  return new SvrgError('input', `the ${what} ${fault} (${message})`, { cause });
}

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
  EISDIR: 'it is a folder, not a file',
};

/** The same error, or the system's in plain words, saying which file it is about. */
export function inFile(name: string, cause: unknown): unknown {
  const { syscall, code = '', message } = Object(cause);
  if (syscall) return new SvrgError('input', `${name}: ${READ_FAULTS[code] ?? message}`, { cause });
  if (
    !(cause instanceof SvrgError) ||
    cause.code === 'usage' ||
    [':', '/', '\\'].some((next) => message.startsWith(name + next))
  )
    return cause;
  return new SvrgError(cause.code, `${name}: ${message}`, { cause });
}
