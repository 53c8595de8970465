import { SvrgError } from '../errors.js';

export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof RangeError && /alloc|out of memory/i.test(error.message);

/** For a `catch`: an array that the engine could not allocate becomes an error that says what was being done. */
export const orOutOfMemory =
  (doing: string) =>
  (cause: unknown): never => {
    if (!isOutOfMemory(cause)) throw cause;
    const advice = 'with a smaller `memory`, less is held at once';
    throw new SvrgError('backend', `there is not enough memory to ${doing}; ${advice}`, { cause });
  };
