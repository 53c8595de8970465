import { SvrgError } from '../../src/errors.js';
import { inFile } from '../../src/io/limits.js';
import { parseModel } from '../../src/io/parse-model.js';
import type { Model } from '../../src/model/model.js';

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
