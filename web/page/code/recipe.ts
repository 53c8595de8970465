// What was done, in the terms that both kinds of code are written from.
import type { Call, Export, Predicted, Prediction, Source } from '../../protocol.js';
import { fileNameOf } from '../data/data.js';
import { resultName } from '../files.js';
import type { Result } from '../state.js';

export type Value = string | number | boolean | (string | number)[];
export type Options = Record<string, Value>;

export interface DataFile {
  path: string;
  reading: Options;
  /** The columns of a table. */
  names: string[];
}

export interface Output {
  options: Options;
  path: string;
}

export interface Recipe {
  modelPath: string;
  /** Absent if the model came from a file. The last call gives the model. */
  training?: { data: DataFile; rowValues: Options; calls: { task: Call['task']; options: Options }[] };
  prediction?: { data: DataFile; outputs: Output[]; isLarge: boolean };
  exported?: Output & { check?: DataFile };
  /** Where to put the files that have another's name. */
  moves?: string[];
}

const EXPORT_ENDINGS = { sql: '.sql', onnx: '.onnx', compact: '-compact.json' };
const EXTRA_FILES: Record<string, string> = {
  probability: 'probabilities',
  score: 'scores',
  interval: 'intervals',
  survival: 'survival',
};

export const exportName = ({ fileName }: Result, to: Export['to']): string =>
  fileName.replace(/(\.json)?$/i, EXPORT_ENDINGS[to]);

/** Without the options that say nothing. */
const given = (options: object): Options =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

/** A bare dash would mean standard input, and a name that starts with one would be taken for a flag. */
const pathOf = (name: string) => (name.startsWith('-') ? `./${name}` : name);

/** A page is told only the names of files, so two of one name are put in folders of their own. */
class Paths {
  readonly moves: string[] = [];
  readonly #known = new Map<string, string[]>();

  of(origin: Source['origin'], what: string): string {
    const name = fileNameOf({ origin });
    const mark = typeof origin === 'string' ? origin : `${origin.size} ${origin.lastModified}`;
    const marks = this.#known.get(name) ?? [];
    const isNew = !marks.includes(mark);
    if (isNew) this.#known.set(name, [...marks, mark]);
    const place = isNew ? marks.length : marks.indexOf(mark);
    if (place === 0) return pathOf(name);
    const path = `other${place > 1 ? place : ''}/${name}`;
    if (isNew) this.moves.push(`Two files are named ${name}. Put ${what} at ${path}.`);
    return path;
  }

  dataFile({ origin, reading: { labels, ...reading } }: Source, names: string[], what: string, more: object): DataFile {
    const path = this.of(origin, what);
    return {
      path,
      reading: given({ ...more, ...given(reading), labels: labels && this.of(labels, 'the labels') }),
      names,
    };
  }
}

/** The library gives one kind of prediction at a time, so the labels and what `type` adds are a file each. */
function outputsOf({ source, type = 'label', level, times, threshold }: Prediction): Output[] {
  const named = (kind: string) => pathOf(resultName(fileNameOf(source), `${kind}.csv`));
  const labels = { path: named('predictions'), options: given({ threshold }) };
  return type === 'label'
    ? [labels]
    : [labels, { path: named(EXTRA_FILES[type]), options: given({ type, level, times }) }];
}

export function recipeOf(
  result: Result,
  predicted?: Prediction & Pick<Predicted, 'names' | 'isLarge'> & { keep: string[] },
  exporting?: Export,
): Recipe {
  const [{ model, fileName, made, calls }, paths] = [result, new Paths()];
  const { indexBase } = model.list;
  const problem = made?.problem;
  const training = problem && {
    data: paths.dataFile(problem.source, problem.names, 'the training data', { memory: problem.options.memory }),
    rowValues: given(problem.rowValues),
    calls: calls.map(({ task, options }) => ({ task, options: given(options) })),
  };
  const keep = predicted?.keep.length ? predicted.keep : undefined;
  const prediction = predicted && {
    data: paths.dataFile(predicted.source, predicted.names, 'the rows to predict', { indexBase, keep }),
    outputs: outputsOf(predicted),
    isLarge: predicted.isLarge,
  };
  const { model: _, check, ...options } = exporting ?? {};
  const rows = check && { ...check, reading: { ...check.reading, memory: undefined } };
  const exported = exporting && {
    path: pathOf(exportName(result, exporting.to)),
    options: given(options),
    check: rows && paths.dataFile(rows, predicted?.names ?? problem?.names ?? [], 'the rows to check', { indexBase }),
  };
  return { modelPath: pathOf(fileName), training, prediction, exported, moves: paths.moves };
}
