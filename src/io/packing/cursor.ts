import { concatenate } from '../arrays.js';
import type { Chunks } from '../bytes.js';

/** The number that some bytes spell, lowest first. */
export const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((value, byte) => 256 * value + byte, 0);

/** Hands out the bytes of a stream in any amounts. */
export class Cursor {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array(0);

  constructor(chunks: Chunks) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** The next bytes, without passing them: `least` or more, unless the stream ends first. */
  async ahead(least: number): Promise<Uint8Array> {
    const parts = this.#held.length > 0 ? [this.#held] : [];
    for (let length = this.#held.length; length < least; ) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      parts.push(value);
      length += value.length;
    }
    this.#held = concatenate(parts);
    return this.#held;
  }

  async take(length: number): Promise<Uint8Array> {
    const bytes = await this.ahead(length);
    if (bytes.length < length) throw new Error('it ends early');
    this.#held = bytes.subarray(length);
    return bytes.subarray(0, length);
  }

  /** Passes the zeros with which a file may be padded, and tells whether anything follows. */
  async hasMore(): Promise<boolean> {
    for (let bytes = await this.ahead(1); bytes.length > 0; bytes = await this.ahead(1)) {
      const zeros = bytes.findIndex(Boolean);
      await this.take(zeros < 0 ? bytes.length : zeros);
      if (zeros >= 0) return true;
    }
    return false;
  }
}
