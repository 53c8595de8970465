// Decimal numbers straight from the bytes or the UTF-16 units of a text, with no string for each.

/** An enum, because the bundler writes its members in place, whereas a constant becomes a variable to be loaded. */
export enum Byte {
  Tab = 9,
  LineFeed = 10,
  Return = 13,
  Space = 32,
  Quote = 34,
  Hash = 35,
  Percent = 37,
  Plus = 43,
  Minus = 45,
  Point = 46,
  Zero = 48,
  Colon = 58,
  Backslash = 92,
  LowerE = 101,
}

/** 10²² is the last power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export class DecimalReader {
  /** Where the last number ended, and whether it had a point. */
  end = 0;
  hasPoint = false;

  /** `spell` gives a stretch of the text, for the few numbers that are left to `Number`. */
  constructor(private readonly spell: (from: number, to: number) => string) {}

  /** The number that starts at `from`, correctly rounded, or NaN. The text must go on after it. */
  read(units: Uint8Array | Uint16Array, from: number): number {
    let at = from;
    const sign = units[at] === Byte.Minus ? -1 : 1;
    if (sign < 0 || units[at] === Byte.Plus) at++;
    const start = at;

    // The first 15 significant digits go to `head`, where they are exact, and the others to `tail`.
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    for (; ; at++) {
      const digit = units[at] - Byte.Zero;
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

    if ((units[at] | 32) === Byte.LowerE) {
      const exponentSign = units[++at] === Byte.Minus ? -1 : 1;
      if (exponentSign < 0 || units[at] === Byte.Plus) at++;
      const first = at;
      let power = 0;
      for (; (units[at] - Byte.Zero) >>> 0 < 10; at++) power = power * 10 + units[at] - Byte.Zero;
      if (at === first) return Number.NaN;
      exponent += exponentSign * power;
    }
    this.end = at;
    this.hasPoint = point >= 0;

    // One operation on two exact doubles rounds correctly (Clinger, 1990).
    if (tailDigits === 0 && exponent >= -22 && exponent <= 22) {
      return sign * (exponent < 0 ? head / POWERS[-exponent] : head * POWERS[exponent]);
    }
    const value =
      tailDigits <= 7 && exponent >= -22 && exponent <= 0 ? quotient(head, tail, tailDigits, -exponent) : -1;
    return sign * (value >= 0 ? value : Number(this.spell(start, at)));
  }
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
