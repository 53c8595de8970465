import { SvrgError } from '../../src/errors.js';
import { inFile } from '../../src/io/limits.js';
import { parseModel } from '../../src/io/parse-model.js';
import type { Model } from '../../src/model/model.js';
import type { ModelFile } from '../protocol.js';

/** The model that was used last, so that a typed record need not wait for its parsing. */
let kept: { id: number; model: Model } | undefined;

export async function readModel(file: Blob): Promise<Model> {
  try {
    // A data file chosen by mistake may be longer than a string can be.
    if (!/^\s*(\{|$)/.test(await file.slice(0, 256).text()))
      throw new SvrgError('input', 'this is not an svrg model, which is a JSON file');
    return parseModel(await file.text());
  } catch (error) {
    throw file instanceof File ? inFile(file.name, error) : error;
  }
}

export function fileOfModel(model: Model, blob = new Blob([JSON.stringify(model), '\n'])): ModelFile {
  // A count would start again in the next worker.
  kept = { id: Math.random(), model };
  return { id: kept.id, blob };
}

export async function modelIn({ id, blob }: ModelFile): Promise<Model> {
  if (kept?.id !== id) kept = { id, model: await readModel(blob) };
  return kept.model;
}
