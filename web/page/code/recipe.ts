// What was done, in the terms that both kinds of code are written from.
import type { Call, Source } from '../../protocol.js';
import { fileNameOf } from '../data/sources.js';
import type { Current } from '../model/model-view.js';
import type { Export } from '../predict/predict-view.js';

export type Value = string | number | boolean | (string | number)[];
export type Options = Record<string, Value>;

export interface DataFile {
  path: string;
  reading: Options;
  /** The columns of a table. */
  names: string[];
}

export interface Recipe {
  modelPath: string;
  /** Absent if the model came from a file. The last call gives the model. */
  training?: { data: DataFile; rowValues: Options; calls: { task: Call['task']; options: Options }[] };
  prediction?: { data: DataFile; options: Options; path: string; isLarge: boolean };
}

/** Without the options that say nothing. */
function given(options: object): Options {
  const says = (value: unknown) => value !== undefined && !(Array.isArray(value) && value.length === 0);
  return Object.fromEntries(Object.entries(options).filter(([, value]) => says(value)));
}

/** A bare dash would mean standard input, and a name that starts with one would be taken for a flag. */
const pathOf = (name: string) => (name.startsWith('-') ? `./${name}` : name);

function dataFile(source: Source, names: string[], more: object = {}): DataFile {
  const { labels, ...reading } = source.reading ?? {};
  const all = { ...more, ...given(reading), labels: labels && pathOf(labels.name) };
  return { path: pathOf(fileNameOf(source)), reading: given(all), names };
}

export function recipeOf({ model, fileName, fitted }: Current, exported?: Export): Recipe {
  const training = fitted && {
    data: dataFile(fitted.problem.source, fitted.problem.names, { memory: fitted.problem.options.memory }),
    rowValues: given({ weights: fitted.problem.weights, offsets: fitted.problem.offsets }),
    calls: fitted.calls.map(({ task, options }) => ({ task, options: given(options) })),
  };
  const prediction = exported && {
    data: dataFile(exported.source, exported.names, { indexBase: model.list.indexBase, keep: exported.keep }),
    options: given({ type: exported.type === 'label' ? undefined : exported.type }),
    path: pathOf(exported.fileName),
    isLarge: exported.isLarge,
  };
  return { modelPath: pathOf(fileName), training, prediction };
}
