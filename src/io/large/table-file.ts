// The parts of a table in a temporary file. Each is its arrays, and then the rest of it as JSON.
import type { Matrix } from '../../data/matrix.js';
import type { RowSource } from '../../data/row-source.js';
import { bytesOfTable, stretchesOf } from '../../tables/parts.js';
import type { Table, TableParts } from '../../tables/table.js';
import { allocate } from '../arrays.js';
import { MatrixFile } from './matrix-file.js';
import { bytesOf, type TemporaryFile } from './ranges.js';
import type { Room } from './room.js';

const ARRAYS = { Int16Array, Int32Array, Float32Array, Float64Array };

/** Stands for an array in the JSON. */
interface Stored {
  array: keyof typeof ARRAYS;
  start: number;
  length: number;
}

export class TableFile {
  rows = 0;
  #file?: TemporaryFile;
  #staging: Uint8Array = new Uint8Array(0);
  readonly #places: { start: number; arrayBytes: number; bytes: number }[] = [];
  readonly #encoded = new Map<string, RowSource>();

  constructor(private readonly room: Room) {}

  /** A large part is cut up, so that reading it back takes little memory. */
  async append(table: Table): Promise<void> {
    const pieces = Math.max(1, Math.floor(bytesOfTable(table) / this.room.partBytes / 2));
    for (const part of stretchesOf(table, Math.ceil(table.rows / pieces)))
      await this.#write({ ...part, origins: undefined, kept: undefined });
    this.rows += table.rows;
  }

  async #write(part: Table): Promise<void> {
    const arrays: [start: number, bytes: Uint8Array][] = [];
    let arrayBytes = 0;
    const json = JSON.stringify(part, (_, value) => {
      if (!ArrayBuffer.isView(value)) return value;
      const start = arrayBytes;
      arrays.push([start, bytesOf(value)]);
      arrayBytes += 8 * Math.ceil(value.byteLength / 8);
      return { array: value.constructor.name, start, length: Object(value).length };
    });
    if (this.#staging.length < arrayBytes) this.#staging = allocate(Uint8Array, Math.ceil(1.25 * arrayBytes));
    for (const [start, bytes] of arrays) this.#staging.set(bytes, start);
    this.#file ??= await this.room.temporary();
    const start = this.#file.size;
    await this.#file.append(this.#staging.subarray(0, arrayBytes));
    await this.#file.append(new TextEncoder().encode(json));
    this.#places.push({ start, arrayBytes, bytes: this.#file.size - start });
  }

  async *#read(): AsyncGenerator<Table> {
    for (const { start, arrayBytes, bytes } of this.#places) {
      const whole = allocate(Uint8Array, bytes);
      await this.#file?.readInto(start, whole);
      const restored = (value: unknown): unknown => {
        if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
        const { array, start, length } = value as Stored;
        if (array) return new ARRAYS[array](whole.buffer as ArrayBuffer, start, length);
        return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, restored(entry)]));
      };
      const part = JSON.parse(new TextDecoder().decode(whole.subarray(arrayBytes)));
      yield restored({ ...part, columns: part.columns.map(restored) }) as Table;
    }
  }

  async #store(key: string, blocks: () => AsyncIterable<Matrix>): Promise<RowSource> {
    const known = this.#encoded.get(key);
    if (known) return known;
    const file = new MatrixFile(this.room);
    try {
      for await (const X of blocks()) await file.append(X);
    } catch (error) {
      await file.discard();
      throw error;
    }
    const source = file.source();
    this.#encoded.set(key, source);
    return source;
  }

  parts(): TableParts {
    this.#staging = new Uint8Array(0);
    return {
      read: () => this.#read(),
      bytes: this.#file?.size ?? 0,
      budget: this.room.budget,
      store: (key, blocks) => this.#store(key, blocks),
    };
  }
}
