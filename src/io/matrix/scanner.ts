import type { SvrgError } from '../../errors.js';
import { quote } from '../../messages/wording.js';
import type { Chunks } from '../bytes.js';
import { badInput } from '../limits.js';
import { lineBlocks } from '../text.js';

/** An enum, because the bundler writes its members in place, whereas a constant becomes a variable to be loaded. */
export enum Byte {
  Tab = 9,
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Hash = 35,
  Percent = 37,
  Plus = 43,
  Minus = 45,
  Point = 46,
  Zero = 48,
  Colon = 58,
  LowerE = 101,
}

/** 10²² is the last power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const decoder = new TextDecoder();

/** Reads words and numbers straight from the bytes of a text whose fields are separated by spaces. */
export class Scanner {
  /** Whole lines: the last byte is a line end, which stops every loop. */
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;
  line = 1;

  /** Calls `readLine` at the start of each line, and `beforeBlock` with the length of each block of lines. */
  async scan(chunks: Chunks, readLine: () => void, beforeBlock?: (bytes: number) => unknown): Promise<void> {
    for await (const block of lineBlocks(chunks, () => this.line)) {
      await beforeBlock?.(block.length);
      this.scanBlock(block, readLine);
    }
  }

  private scanBlock(bytes: Uint8Array, readLine: () => void): void {
    this.bytes = bytes;
    for (this.at = 0; this.at < bytes.length; this.line++) {
      readLine();
      let { at } = this;
      while (bytes[at] !== Byte.LineFeed && bytes[at] !== Byte.Return) at++;
      this.at = at + (bytes[at] === Byte.Return && at + 1 < bytes.length && bytes[at + 1] === Byte.LineFeed ? 2 : 1);
    }
  }

  /** Moves to the next field of the line, and says whether there is one. `#` starts a comment. */
  nextField(): boolean {
    const { bytes } = this;
    let { at } = this;
    let byte = bytes[at];
    while (byte === Byte.Space || byte === Byte.Tab) byte = bytes[++at];
    this.at = at;
    return byte !== Byte.LineFeed && byte !== Byte.Return && byte !== Byte.Hash;
  }

  /** Takes the rest of the field as text. */
  word(): string {
    const start = this.at;
    while (!endsField(this.bytes[this.at])) this.at++;
    return decoder.decode(this.bytes.subarray(start, this.at));
  }

  /** Takes a run of digits, or gives -1 if there is none. */
  digits(): number {
    const { bytes, at: start } = this;
    let at = start;
    let value = 0;
    for (let digit = bytes[at] - Byte.Zero; digit >>> 0 < 10; digit = bytes[++at] - Byte.Zero)
      value = value * 10 + digit;
    this.at = at;
    return at > start ? value : -1;
  }

  /** Takes the rest of the field as a decimal number, correctly rounded. If it is none, gives NaN and stays put. */
  number(): number {
    const { bytes } = this;
    let { at } = this;
    const sign = bytes[at] === Byte.Minus ? -1 : 1;
    if (sign < 0 || bytes[at] === Byte.Plus) at++;
    const start = at;

    // The first 15 significant digits go to `head`, where they are exact, and the others to `tail`.
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; ; at++) {
      const digit = bytes[at] - Byte.Zero;
      if (digit >>> 0 < 10) {
        if (head < 1e14) head = head * 10 + digit;
        else {
          tail = tail * 10 + digit;
          tailDigits++;
        }
      } else if (digit === Byte.Point - Byte.Zero && point < 0) point = at;
      else break;
    }
    if (at - start === (point < 0 ? 0 : 1)) return Number.NaN;
    let exponent = point < 0 ? 0 : point + 1 - at;

    if ((bytes[at] | 32) === Byte.LowerE) {
      const exponentSign = bytes[++at] === Byte.Minus ? -1 : 1;
      if (exponentSign < 0 || bytes[at] === Byte.Plus) at++;
      const first = at;
      let power = 0;
      for (; (bytes[at] - Byte.Zero) >>> 0 < 10; at++) power = power * 10 + bytes[at] - Byte.Zero;
      if (at === first) return Number.NaN;
      exponent += exponentSign * power;
    }
    if (!endsField(bytes[at])) return Number.NaN;
    this.at = at;

    // One operation on two exact doubles rounds correctly (Clinger, 1990).
    if (tailDigits === 0 && exponent >= -22 && exponent <= 22) {
      return sign * (exponent < 0 ? head / POWERS[-exponent] : head * POWERS[exponent]);
    }
    const value =
      tailDigits <= 7 && exponent >= -22 && exponent <= 0 ? quotient(head, tail, tailDigits, -exponent) : -1;
    return sign * (value >= 0 ? value : Number(decoder.decode(bytes.subarray(start, at))));
  }

  /** Takes the next field, which must be a finite number. `what` names it in the error. */
  finite(what: string): number {
    if (!this.nextField()) throw this.error(`${what} is missing`);
    const start = this.at;
    const value = this.number();
    if (Number.isFinite(value)) return value;
    throw this.notFinite(what, start);
  }

  /** Takes the next field, which must be a whole number from `least` to `most`. */
  whole(what: string, least: number, most: number): number {
    const value = this.finite(what);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.error(
      `${what} is ${value}, but must be a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}`,
    );
  }

  /** Takes the next field, which must be a number of rows, columns or the like. */
  size(things: string, least = 0): number {
    return this.whole(`the number of ${things}`, least, Number.MAX_SAFE_INTEGER);
  }

  expectLineEnd(): void {
    if (this.nextField()) throw this.error(`${quote(this.word())} stands where the line should end`);
  }

  /** The error for a field at `start` that should have been a finite number. */
  notFinite(what: string, start: number): SvrgError {
    this.at = start;
    const text = this.word();
    if (text === '') return this.error(`${what} is missing`);
    const advice = /^[+-]?\d+,\d+$/.test(text) ? '; this format needs a decimal point' : '';
    return this.error(`${what} is ${quote(text)}, which is not a finite number${advice}`);
  }

  error(message: string): SvrgError {
    return badInput(`line ${this.line}: ${message}`);
  }
}

function endsField(byte: number): boolean {
  return (
    byte === Byte.Space || byte === Byte.LineFeed || byte === Byte.Return || byte === Byte.Tab || byte === Byte.Hash
  );
}

/**
 * (head × 10^tailDigits + tail) / 10^power, correctly rounded, for the 16 to 19 digits that programs print. The
 * rounding errors are carried exactly into one correction, itself good to 2⁻⁵¹. Gives -1 so near a tie that this matters.
 */
function quotient(head: number, tail: number, tailDigits: number, power: number): number {
  const divisor = POWERS[power];
  const high = head * POWERS[tailDigits];
  const low = productError(head, POWERS[tailDigits]) + tail;
  const rough = high / divisor;
  const correction = (high - rough * divisor - productError(rough, divisor) + low) / divisor;
  const value = rough + correction * (1 + 1e-14);
  return value === rough + correction * (1 - 1e-14) ? value : -1;
}

/** The exact a × b less the rounded one (Dekker, 1971). */
function productError(a: number, b: number): number {
  const aHigh = highHalf(a);
  const bHigh = highHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function highHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}
