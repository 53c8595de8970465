import type { SvrgError } from '../../errors.js';
import { quote } from '../../messages/wording.js';
import type { Chunks } from '../bytes.js';
import { Byte, DecimalReader } from '../decimal.js';
import { badInput } from '../limits.js';
import { lineBlocks } from '../text.js';

const decoder = new TextDecoder();

/** Reads words and numbers straight from the bytes of a text whose fields are separated by spaces. */
export class Scanner {
  /** Whole lines: the last byte is a line end, which stops every loop. */
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;
  line = 1;
  private readonly decimals = new DecimalReader((from, to) => decoder.decode(this.bytes.subarray(from, to)));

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
    const { bytes, decimals } = this;
    const value = decimals.read(bytes, this.at);
    if (Number.isNaN(value) || !endsField(bytes[decimals.end])) return Number.NaN;
    this.at = decimals.end;
    return value;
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
