import { show } from '../data/input.js';
import { SvrgError } from '../errors.js';
import { checkModel } from '../model/check-model.js';
import type { Model } from '../model/model.js';
import { parseJson } from './json.js';

/** Reads and checks the text of a model file. `JSON.stringify` writes one. */
export function parseModel(text: string): Model {
  if (typeof text !== 'string') throw new SvrgError('usage', `expected the text of a model file, not ${show(text)}`);
  const model = parseJson(text, 'an svrg model');
  checkModel(model);
  return model;
}
