import { Interrupted } from '../compute/pacer.js';
import { orOutOfMemory } from '../data/allocation.js';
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
    if (isAbort) throw new AbortError(signal, salvage?.());
    return orOutOfMemory('fit the model')(error);
  }
}
