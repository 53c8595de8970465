import { SvrgError } from '../../src/errors.js';
import { size } from '../../src/messages/figures.js';
import { count } from '../../src/messages/wording.js';
import { Deadline } from '../../src/model/deadline.js';
import type { SolverOptions } from '../../src/model/options/options.js';
import type { Update } from '../protocol.js';

type PassProgress = Parameters<NonNullable<SolverOptions['onRead']>>[0];

const STAGE_EVERY_MS = 50;

/** A running job's link to the page. */
export class Context {
  #stage: Omit<Extract<Update, { kind: 'stage' }>, 'kind'> = { text: '' };
  #read?: PassProgress;
  #told = { key: '', at: 0 };
  #deadline?: Deadline;
  #isHurried = false;

  constructor(
    readonly signal: AbortSignal,
    readonly tell: (update: Update) => void,
  ) {}

  /** Runs a search that the user may cut short. */
  searching<Found>(seconds: number | undefined, search: (deadline: Deadline) => Promise<Found>): Promise<Found> {
    this.#deadline = new Deadline(seconds);
    return search(this.#deadline).finally(() => {
      this.#deadline = undefined;
    });
  }

  /** A search that has nothing to show yet is asked again at each stage. */
  hurry(): void {
    this.#isHurried = true;
    if (this.#deadline?.hurry()) this.#deadline = undefined;
  }

  /** Says what is going on. It may be called as often as is convenient. */
  stage(text: string, detail?: string, fraction?: number): void {
    if (this.#isHurried) this.hurry();
    if (text !== this.#stage.text) this.#read = undefined;
    this.#stage = { text, detail, fraction };
    this.#tellStage();
  }

  /** Adds to the stage how far a pass over large data has come. */
  readonly onRead = (progress: PassProgress): void => {
    this.#read = progress;
    this.#tellStage();
  };

  #tellStage(): void {
    const [{ text, detail, fraction }, read] = [this.#stage, this.#read];
    const [key, at] = [`${text} ${read?.pass}`, performance.now()];
    if (key === this.#told.key && at - this.#told.at < STAGE_EVERY_MS) return;
    this.#told = { key, at };
    const parts = [read && `pass ${count(read.pass)}: ${size(read.bytes)} of ${size(read.total)}`, detail];
    const share = fraction ?? (read && read.bytes / (read.total || 1));
    const canHurry = this.#deadline !== undefined && !this.#isHurried;
    this.tell({ kind: 'stage', text, detail: parts.filter(Boolean).join(' · '), fraction: share, canHurry });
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
