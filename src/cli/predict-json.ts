// What `predict --json` prints, in pieces.
import { seekableOf } from '../io/bytes.js';
import type { TemporaryFile } from '../io/large/ranges.js';
import type { Room } from '../io/large/room.js';
import type { Predictions } from '../model/prediction/predict.js';
import type { Table } from '../tables/table.js';

const SLICE_BYTES = 2 ** 20;

/** A list's entries, with a comma before them unless they are its first. */
const entriesOf = (list: unknown[], isFirst: boolean) => (isFirst ? '' : ',') + JSON.stringify(list).slice(1, -1);

/** The kept columns follow the predictions, so their cells wait: in memory, or in a temporary file if they are many. */
export class JsonPredictions {
  #isFirst = true;
  readonly #kept: Record<string, { text: string; file?: TemporaryFile }> = Object.create(null);

  constructor(private readonly room: Room) {}

  /** Gives the text for a block of rows. */
  async add(predictions: Predictions, kept: Table['kept'] = []): Promise<string> {
    const isFirst = this.#isFirst;
    this.#isFirst = false;
    for (const { name, cells } of kept) {
      this.#kept[name] ??= { text: '' };
      const column = this.#kept[name];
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
    const kept = Object.entries(this.#kept);
    for (const [k, [name, { text, file }]] of kept.entries()) {
      yield `${k === 0 ? ',"kept":{' : ','}${JSON.stringify(name)}:[`;
      for (let at = 0; file && at < file.size; at += SLICE_BYTES) yield seekableOf(file).slice(at, at + SLICE_BYTES);
      yield `${text}]`;
    }
    yield kept.length > 0 ? '}}\n' : '}\n';
  }
}
