// A map from texts to whole numbers. Unlike a Map, it can look up a stretch of UTF-16 units without making a string of it.

/** What `find` gives for a text that is no key. */
export const ABSENT = -(2 ** 30);

/** Writes a text's units into an array from `at` on. */
export function unitsOf(text: string, into: Uint16Array = new Uint16Array(text.length), at = 0): Uint16Array {
  for (let k = 0; k < text.length; k++) into[at + k] = text.charCodeAt(k);
  return into;
}

/** A slot holds the two halves of a key's fingerprint, one more than its place in `keys`, and its value. */
enum Slot {
  Low,
  High,
  Key,
  Value,
  Size,
}

function firstSlot(low: number, high: number): number {
  const hash = Math.imul(Math.imul(high, 0x85ebca6b) ^ low ^ (low >>> 15), 0x9e3779b1);
  return Slot.Size * (hash ^ (hash >>> 16));
}

export class TextMap {
  readonly keys: string[] = [];
  #slots = new Int32Array(Slot.Size * 8);
  /** Where the last text that was not found belongs. */
  #free = 0;

  /**
   * The fingerprint is the last four units, and a hash of those before them. No two texts of up to seven Latin-1
   * characters share one, so these are never compared with a key. Any other text has the sign bit set.
   */
  find(units: Uint16Array, from: number, to: number): number {
    let low = 1;
    let high = 0;
    let bits = 0;
    for (let at = from; at < to; at++) {
      high = (Math.imul(high, 257) + (low >>> 24)) | 0;
      low = (low << 8) ^ units[at];
      bits |= units[at];
    }
    if (to - from > 7 || bits > 255) high |= 1 << 31;
    const slots = this.#slots;
    const mask = slots.length - 1;
    let at = firstSlot(low, high) & mask;
    for (; slots[at + Slot.Key] > 0; at = (at + Slot.Size) & mask) {
      if (slots[at + Slot.Low] !== low || slots[at + Slot.High] !== high) continue;
      if (high >= 0 || isSpelt(this.keys[slots[at + Slot.Key] - 1], units, from, to)) return slots[at + Slot.Value];
    }
    slots[at + Slot.Low] = low;
    slots[at + Slot.High] = high;
    this.#free = at;
    return ABSENT;
  }

  /** Makes a key of the text that `find` has just missed. */
  addMissed(key: string, value: number): void {
    const old = this.#slots;
    old[this.#free + Slot.Key] = this.keys.push(key);
    old[this.#free + Slot.Value] = value;
    if (3 * Slot.Size * this.keys.length < 2 * old.length) return;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += Slot.Size) {
      if (old[from + Slot.Key] === 0) continue;
      let at = firstSlot(old[from + Slot.Low], old[from + Slot.High]) & mask;
      while (slots[at + Slot.Key] > 0) at = (at + Slot.Size) & mask;
      for (let k = 0; k < Slot.Size; k++) slots[at + k] = old[from + k];
    }
    this.#slots = slots;
  }

  get(key: string): number | undefined {
    const value = this.find(unitsOf(key), 0, key.length);
    return value === ABSENT ? undefined : value;
  }

  /** A key keeps its first value. */
  set(key: string, value: number): void {
    if (this.get(key) === undefined) this.addMissed(key, value);
  }
}

function isSpelt(key: string, units: Uint16Array, from: number, to: number): boolean {
  if (key.length !== to - from) return false;
  for (let k = 0; k < key.length; k++) if (key.charCodeAt(k) !== units[from + k]) return false;
  return true;
}
