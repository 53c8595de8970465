import { SvrgError } from '../../src/errors.js';
import { size } from '../../src/messages/figures.js';
import { count } from '../../src/messages/wording.js';
import type { SolverOptions } from '../../src/model/options/options.js';
import type { Skips, Table } from '../../src/tables/table.js';
import type { Update } from '../protocol.js';

type PassProgress = Parameters<NonNullable<SolverOptions['onRead']>>[0];

const STAGE_EVERY_MS = 50;

/** A running job's link to the page. */
export class Context {
  #stage: Omit<Extract<Update, { kind: 'stage' }>, 'kind'> = { text: '' };
  /** A pass over large data. `name` changes with each new one. */
  #read?: { name: string; text: string; fraction: number };
  #told = { key: '', at: 0 };

  constructor(
    readonly signal: AbortSignal,
    readonly tell: (update: Update) => void,
  ) {}

  /** Says what is going on. It may be called as often as is convenient. */
  stage(text: string, detail?: string, fraction?: number): void {
    if (text !== this.#stage.text) this.#read = undefined;
    this.#stage = { text, detail, fraction };
    this.#tellStage();
  }

  /** Adds to the stage how far a pass over large data has come. */
  readonly onRead = ({ pass, bytes, total }: PassProgress): void => {
    const name = `pass ${count(pass)}`;
    this.#read = { name, text: `${name}: ${size(bytes)} of ${size(total)}`, fraction: bytes / (total || 1) };
    this.#tellStage();
  };

  /** The same table. If it is large, the stage follows the passes that learn its columns, of which `onRead` hears nothing. */
  watching(table: Table): Table {
    const { parts, rows } = table;
    if (!parts) return table;
    const onRows = (done: number) => {
      this.#read = { name: 'columns', text: `row ${count(done)} of ${count(rows)}`, fraction: done / rows };
      this.#tellStage();
    };
    const read = async function* (skips?: Skips) {
      let done = 0;
      for await (const part of parts.read(skips)) {
        yield part;
        done += part.rows;
        onRows(done);
      }
    };
    return { ...table, parts: { ...parts, read } };
  }

  #tellStage(): void {
    const [{ text, detail, fraction }, read] = [this.#stage, this.#read];
    const [key, at] = [`${text} ${read?.name}`, performance.now()];
    if (key === this.#told.key && at - this.#told.at < STAGE_EVERY_MS) return;
    this.#told = { key, at };
    const details = [read?.text, detail].filter(Boolean).join(' · ');
    this.tell({ kind: 'stage', text, detail: details, fraction: fraction ?? read?.fraction });
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof SvrgError) return error.message;
  const { name, message = String(error) } = Object(error) as Partial<Error>;
  if (name === 'NotReadableError' || name === 'NotFoundError')
    return 'the file has changed or moved since it was chosen; choose it again';
  if (name === 'RangeError' && /alloc|memory/i.test(message)) return `the browser has run out of memory (${message})`;
  return `unexpected failure: ${message}`;
}
