// The package as a user gets it: the name resolves to dist/. The types come from the source, so they need no build.
import type { Model } from '../../src/index.js';

export type { FitOptions, Model } from '../../src/index.js';

const name = 'svrg';

export const svrg: typeof import('../../src/index.js') = await import(name);

/** The built command. */
export const COMMAND = 'dist/node/cli.js';

/** The weights of a model's first output, zeros included. */
export function denseWeights({ weights: [{ indices, values }] }: Pick<Model, 'weights'>, cols: number): Float64Array {
  const dense = new Float64Array(cols);
  for (let k = 0; k < indices.length; k++) dense[indices[k]] = values[k];
  return dense;
}
