// What `predict --json` prints, in pieces.
import { seekableOf } from '../io/bytes.js';
import type { TemporaryFile } from '../io/large/ranges.js';
import type { Room } from '../io/large/room.js';
import type { Answers } from '../model/prediction/predict.js';

const SLICE_BYTES = 2 ** 20;

/** A list's entries, with a comma before them unless they are its first. */
const entriesOf = (list: unknown[], isFirst: boolean) => (isFirst ? '' : ',') + JSON.stringify(list).slice(1, -1);

type Columns = { name: string; cells: unknown[] }[];

/** The kept columns and the reasons follow the predictions, so their cells wait: in memory, or in a temporary file if they are many. */
export class JsonPredictions {
  #isFirst = true;
  /** By field, and then by column. */
  readonly #waiting: Record<string, Record<string, { text: string; file?: TemporaryFile }>> = {};

  constructor(private readonly room: Room) {}

  /** Gives the text for a block of rows. */
  async add(predictions: Answers, fields: Record<string, Columns | undefined>): Promise<string> {
    const isFirst = this.#isFirst;
    this.#isFirst = false;
    const columns = Object.entries(fields).flatMap(([field, own = []]) => own.map((it) => ({ field, ...it })));
    for (const { field, name, cells } of columns) {
      this.#waiting[field] ??= Object.create(null);
      this.#waiting[field][name] ??= { text: '' };
      const column = this.#waiting[field][name];
      if (column.text.length > this.room.partBytes) {
        column.file ??= await this.room.temporary();
        await column.file.append(new TextEncoder().encode(column.text));
        column.text = '';
      }
      column.text += entriesOf(cells, isFirst);
    }
    return (isFirst ? '{"predictions":[' : '') + entriesOf(predictions, isFirst);
  }

  async *end(fields: object): AsyncGenerator<string | Uint8Array> {
    const rest = JSON.stringify(fields).slice(1, -1);
    yield `]${rest && ','}${rest}`;
    for (const [field, columns] of Object.entries(this.#waiting)) {
      for (const [k, [name, { text, file }]] of Object.entries(columns).entries()) {
        yield `${k === 0 ? `,"${field}":{` : ','}${JSON.stringify(name)}:[`;
        for (let at = 0; file && at < file.size; at += SLICE_BYTES) yield seekableOf(file).slice(at, at + SLICE_BYTES);
        yield `${text}]`;
      }
      yield '}';
    }
    yield '}\n';
  }
}
