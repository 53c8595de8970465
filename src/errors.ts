/**
 * What went wrong:
 * - `usage`: an option is unknown, out of range, or cannot be combined with another;
 * - `input`: the data or a file is malformed;
 * - `no-solution`: the constraints are empty, or the objective has no minimum;
 * - `backend`: the machine lacks a device or the memory.
 */
export type ErrorCode = 'usage' | 'input' | 'no-solution' | 'backend';

/**
 * A failure that the caller can mend. The message names the cause and the place. An option is written in backticks
 * under its API name, which the command line rewrites as the flag.
 */
export class SvrgError extends Error {
  override readonly name = 'SvrgError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
