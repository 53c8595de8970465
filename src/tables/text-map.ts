// A map from texts to whole numbers. Unlike a Map, it can look up a stretch of UTF-16 units without making a string of it.

/** What `find` gives for a text that is no key. */
export const ABSENT = -(2 ** 30);

/** FNV-1a. */
export function hashOf(units: Uint16Array, from: number, to: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ units[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Writes a text's units into an array from `at` on. */
export function unitsOf(text: string, into: Uint16Array = new Uint16Array(text.length), at = 0): Uint16Array {
  for (let k = 0; k < text.length; k++) into[at + k] = text.charCodeAt(k);
  return into;
}

/** A slot holds a key's hash, one more than its place in `keys`, and its value. */
const SLOT = 3;

export class TextMap {
  readonly keys: string[] = [];
  #slots = new Int32Array(SLOT * 8);
  #mask = 7;

  /** The value of the text in `units`, whose `hashOf` is given. */
  find(hash: number, units: Uint16Array, from: number, to: number): number {
    const slots = this.#slots;
    for (let slot = hash & this.#mask; slots[SLOT * slot + 1] > 0; slot = (slot + 1) & this.#mask) {
      if (slots[SLOT * slot] !== hash) continue;
      const key = this.keys[slots[SLOT * slot + 1] - 1];
      if (key.length !== to - from) continue;
      let k = 0;
      while (k < key.length && key.charCodeAt(k) === units[from + k]) k++;
      if (k === key.length) return slots[SLOT * slot + 2];
    }
    return ABSENT;
  }

  /** For a text that is no key yet. */
  insert(hash: number, key: string, value: number): void {
    this.#place(hash, this.keys.push(key), value);
    if (3 * this.keys.length < 2 * this.#mask) return;
    const old = this.#slots;
    this.#slots = new Int32Array(2 * old.length);
    this.#mask = 2 * this.#mask + 1;
    for (let at = 0; at < old.length; at += SLOT) if (old[at + 1] > 0) this.#place(old[at], old[at + 1], old[at + 2]);
  }

  #place(hash: number, key: number, value: number): void {
    const slots = this.#slots;
    let slot = hash & this.#mask;
    while (slots[SLOT * slot + 1] > 0) slot = (slot + 1) & this.#mask;
    slots[SLOT * slot] = hash;
    slots[SLOT * slot + 1] = key;
    slots[SLOT * slot + 2] = value;
  }

  get(key: string): number | undefined {
    const units = unitsOf(key);
    const value = this.find(hashOf(units, 0, key.length), units, 0, key.length);
    return value === ABSENT ? undefined : value;
  }

  /** A key keeps its first value. */
  set(key: string, value: number): void {
    if (this.get(key) === undefined) this.insert(hashOf(unitsOf(key), 0, key.length), key, value);
  }
}
