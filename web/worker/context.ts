import { SvrgError } from '../../src/errors.js';
import type { Update } from '../protocol.js';

const STAGE_EVERY_MS = 50;

/** A running job's link to the page. */
export class Context {
  #stage = { text: '', at: 0 };

  constructor(
    readonly signal: AbortSignal,
    readonly tell: (update: Update) => void,
  ) {}

  /** Says what is going on. It may be called as often as is convenient. */
  stage(text: string, detail?: string, fraction?: number): void {
    const at = performance.now();
    if (text === this.#stage.text && at - this.#stage.at < STAGE_EVERY_MS) return;
    this.#stage = { text, at };
    this.tell({ kind: 'stage', text, detail, fraction });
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
