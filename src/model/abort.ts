import { Interrupted } from '../compute/pacer.js';
import { SvrgError } from '../errors.js';
import type { Model, Path } from './model.js';

/** What `fit`, `path` and `cv` reject with once their signal aborts. Its `cause` is the signal's reason. */
export class AbortError extends Error {
  override readonly name = 'AbortError';
  /** The best model so far, marked as not converged, if there is one. */
  readonly model?: Model;
  /** From `path`: the points that were finished. */
  readonly path?: Path;

  constructor(signal: AbortSignal | undefined, { model, path }: { model?: Model; path?: Path } = {}) {
    super('the fit was aborted', { cause: signal?.reason });
    this.model = model;
    this.path = path;
  }
}

/** V8, SpiderMonkey and JavaScriptCore each have their own words for an array that they cannot allocate. */
function explained(cause: unknown): unknown {
  const isRefusal = cause instanceof RangeError && /allocation failed|out of memory/i.test(cause.message);
  if (!isRefusal && cause !== 'out of memory') return cause;
  const advice = 'Set `memory` lower, so that the data is read in passes, or use fewer rows or features';
  return new SvrgError('backend', `the system refused the memory for an array. ${advice}`, { cause });
}

/** The layers below tell of an abort in their own ways. `salvage` gives what the work had reached by then. */
export async function abortable<T>(
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
  salvage?: () => { model?: Model; path?: Path },
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const isAbort = signal?.aborted && (error === signal.reason || error instanceof Interrupted);
    throw isAbort ? new AbortError(signal, salvage?.()) : explained(error);
  }
}
