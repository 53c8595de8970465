// Whole numbers beyond 2⁵³ are mostly ids, and two of them may be the same float. Their column keeps its spelling.
import { Levels } from '../../tables/levels.js';
import type { Coded } from '../../tables/table.js';

/** With more distinct ids than this, a column is no use as categories, and its spelling is not worth its memory. */
export const MOST_SPELLINGS = 2 ** 20;

export const isLongWhole = (cell: string): boolean => /^-?\d{16,}$/.test(cell) && !Number.isSafeInteger(Number(cell));

/** `remainders` holds what each whole number lost in becoming a float. */
export function exactSpelling(values: Float64Array, remainders: Float64Array): Coded | undefined {
  const [levels, codes] = [new Levels(), new Int32Array(values.length)];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    codes[row] = Number.isInteger(value) ? levels.codeOf(String(BigInt(value) + BigInt(remainders[row]))) : -1;
    if (levels.texts.length > MOST_SPELLINGS) return undefined;
  }
  return { codes, levels: levels.texts };
}

/** A signed whole number from its bytes, the highest first. Databases store their ids so, as decimals without a fraction. */
export const wholeOfBytes = (bytes: Uint8Array): bigint =>
  BigInt.asIntN(
    8 * bytes.length,
    bytes.reduce((whole, byte) => 256n * whole + BigInt(byte), 0n),
  );
