import { Interrupted } from '../backends/pacer.js';
import type { Model, Path } from './model.js';

/** What `fit`, `path` and `cv` reject with once their signal aborts. Its `cause` is the signal's reason. */
export class AbortError extends Error {
  override readonly name = 'AbortError';
  /** The best model so far, marked as not converged, if there is one. */
  model?: Model;
  /** From `path`: the points that were finished. */
  path?: Path;

  constructor(signal: AbortSignal | undefined, model?: Model) {
    super('the fit was aborted', { cause: signal?.reason });
    this.model = model;
  }
}

/** Passes on a model, unless an abort cut it short. */
export function unlessAborted(model: Model, signal?: AbortSignal): Model {
  if (model.report.stoppedBy === 'aborted') throw new AbortError(signal, model);
  return model;
}

/** The layers below tell of an abort in their own ways. Other errors pass through. */
export function asAbortError(error: unknown, signal?: AbortSignal): unknown {
  return signal?.aborted && (error === signal.reason || error instanceof Interrupted) ? new AbortError(signal) : error;
}
