// How much of a file may be in memory at once, and the files that hold the rest. docs/formats.md states the rule.
import { temporaryFile } from '#temporary';
import { budgetOf, type MemorySize } from '../../compute/budget.js';
import type { Chunks } from '../bytes.js';
import type { Ranges, TemporaryFile } from './ranges.js';

/** A matrix read whole is copied once more for the fit. A table read whole is encoded from all its rows, which is worth more. */
const MOST_WHOLE_BYTES = { matrix: 256e6, table: 2e9 };
const MOST_PART_BYTES = 2 ** 24;

export type Kind = keyof typeof MOST_WHOLE_BYTES;

export interface RoomOptions {
  memory?: MemorySize;
  temporaryFolder?: string;
}

export class Room {
  readonly budget: number;
  /** The size of the parts in which larger data is read. */
  readonly partBytes: number;
  readonly notes = new Set<string>();
  readonly #open: Ranges[] = [];

  /** `share` is the memory for rows, if that is less than the budget. */
  constructor(
    private readonly options: RoomOptions,
    private readonly share = Infinity,
  ) {
    this.budget = budgetOf(options.memory);
    this.partBytes = Math.min(Math.min(this.budget, share) / 64, MOST_PART_BYTES);
  }

  /** Data of up to this size, once parsed, is read whole. */
  wholeBytes(kind: Kind): number {
    return Math.min(Math.min(this.budget, this.share) / 8, MOST_WHOLE_BYTES[kind]);
  }

  /** The file stays open until `close`. */
  keep<File extends Ranges>(file: File): File {
    this.#open.push(file);
    return file;
  }

  async temporary(): Promise<TemporaryFile> {
    const file = this.keep(await temporaryFile(this.options.temporaryFolder).catch((error) => this.#inMemory(error)));
    if (file.note) this.notes.add(file.note);
    return file;
  }

  /** Where the user has set no limit and named no folder, a system with no place for files is no reason to stop. */
  async #inMemory(error: Error): Promise<TemporaryFile> {
    if ((this.options.memory ?? this.options.temporaryFolder) !== undefined) throw error;
    this.notes.add(`the data is held in memory: ${error.message}`);
    return (await import('./temporary-browser.js')).temporaryFile();
  }

  /** A temporary file with these bytes. */
  async copyOf(...sources: Chunks[]): Promise<Ranges> {
    const file = await this.temporary();
    for (const chunks of sources) for await (const chunk of chunks) await file.append(chunk);
    return file;
  }

  async close(): Promise<void> {
    await Promise.all(this.#open.splice(0).map((file) => file.close()));
  }
}
