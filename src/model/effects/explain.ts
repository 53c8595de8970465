// `explain`: each row's score as a base and a contribution from each column and pair.
import { invalid } from '../../data/input.js';
import type { Label } from '../../data/labels.js';
import { forEachInRow } from '../../data/matrix.js';
import { quote, quoteAll } from '../../messages/wording.js';
import { cellText } from '../../tables/table.js';
import type { Model, ModelLike } from '../model.js';
import { callback, checkAgainst, usage, whole } from '../options/option-kinds.js';
import { outputName } from '../prediction/named-weights.js';
import { featuresFor, type NewData } from '../prediction/new-data.js';
import { headOf, isMulticlass, winner } from '../prediction/outputs.js';
import type { Predictable } from '../prediction/predict.js';
import { scoresOf, weightOf } from '../prediction/scores.js';
import { isTableData } from '../training/dataset.js';
import { Contributions, scaledRows, TableReader } from './anova.js';
import { type Centred, centred } from './centres.js';
import type { Summand } from './summands.js';
import { bySize, type Item, itemsOf } from './words.js';

export interface Contribution {
  /** A column, a pair as `a × b`, a matrix's feature, the offset, or the others that `top` has left out. */
  name: string;
  columns: string[];
  /** The row's cell in each of those, as text. Null if it is missing, or a list. */
  cells: (string | null)[];
  /** What it adds to the score, beyond what it adds for the average training row. */
  value: number;
  /** Of a text, tags, a list or a wide matrix: what each word, tag or feature adds to an empty one, the largest first. */
  items?: Item[];
}

export interface Explanation {
  /** The class or target whose score this is, where there are several outputs. */
  output?: string;
  /** As `predict` gives it with `type` score. It is the base plus all the contributions. */
  score: number;
  /** The mean score of the training rows, without offsets. */
  base: number;
  /** The largest in size first. Those of zero are left out. */
  contributions: Contribution[];
}

export interface ExplainOptions {
  /** The class or target to explain. By default each row's predicted class, or the first target. */
  output?: Label;
  /** Only so many of the largest contributions, and then one for all the others. */
  top?: number;
  onNote?: (note: string) => void;
}

function outputFor(model: Model, wanted: Label): number {
  const names = model.weights.map((_, c) => outputName(model, c));
  if (names.length === 1)
    throw usage('`output` chooses one of several classes or targets, but this model has one score');
  if (names.includes(String(wanted))) return names.indexOf(String(wanted));
  throw usage(`\`output\` must be one of ${quoteAll(names)}, but it is ${quote(String(wanted))}`);
}

/** The places of the summands that read the same columns, such as the parts of a date. */
function byColumns({ model, summands }: Centred): number[][] {
  const groups = new Map<unknown, number[]>();
  for (const [place, { columns }] of summands.entries()) {
    const key = model.encoding ? JSON.stringify([...columns].sort()) : place;
    groups.set(key, [...(groups.get(key) ?? []), place]);
  }
  return [...groups.values()];
}

/** Explains the rows that have been scored, one at a time. */
export function explainer(
  found: Centred,
  { X: given, data, offsets }: NewData,
  scores: Float64Array,
  { output: wanted, top = Infinity }: ExplainOptions,
): (row: number) => Explanation {
  const { model, summands, centres, spreadOf } = found;
  const { encoding, intercepts, weights } = model;
  const chosen = wanted === undefined ? undefined : outputFor(model, wanted);
  const reader = encoding && isTableData(data) ? new TableReader(encoding, data.table) : undefined;
  const X = scaledRows(model, given);
  const contributions = new Contributions(model, summands, X, spreadOf, (column) => {
    if (reader) return reader.values(column);
    throw invalid('a model with pairs is explained from the columns of a table, but this data is a matrix');
  });
  const bases = intercepts.map((intercept, c) => centres.reduce((sum, { means }) => sum + means[c], intercept));
  const groups = byColumns(found);

  function featuresIn(row: number, { pieces }: Summand): [number, number][] {
    const entries: [number, number][] = [];
    forEachInRow(given, row, (feature, _, at) => {
      if (pieces.some(({ first, end }) => feature >= first && feature < end)) entries.push([feature, X.values[at]]);
    });
    return entries;
  }

  function cellsOf(row: number, { columns, pieces, kind }: Summand): Contribution['cells'] {
    if (reader) return columns.map((name) => cellText(reader.column(name), row) ?? null);
    if (encoding || kind !== 'line') return columns.map(() => null);
    let value = 0;
    const [{ first }] = pieces;
    if (!('indptr' in given)) value = given.values[row * given.cols + first];
    else
      forEachInRow(given, row, (feature, own) => {
        if (feature === first) value += own;
      });
    return [String(value)];
  }

  function describe(row: number, output: number, { places, value }: { places: number[]; value: number }): Contribution {
    if (places.length === 0) return { name: 'offset', columns: [], cells: [], value };
    const summand = summands[places[0]];
    const { columns, kind } = summand;
    const cells = cellsOf(row, summand);
    const described = { name: encoding ? columns.join(' × ') : summand.name, columns, cells, value };
    if (kind !== 'bag') return described;
    const added = featuresIn(row, summand).map(([j, own]): [number, number] => [j, own * weightOf(weights[output], j)]);
    return { ...described, items: itemsOf(model, summand, added, cells[0] ?? '') };
  }

  return (row) => {
    const output = chosen ?? (isMulticlass(headOf(model)) ? winner(scores, row, weights.length) : 0);
    const own = contributions.of(row, output);
    const ranked = groups
      .map((places) => ({ places, value: places.reduce((sum, k) => sum + own[k] - centres[k].means[output], 0) }))
      .concat({ places: [], value: offsets?.[row] ?? 0 })
      .filter(({ value }) => value !== 0)
      .sort(bySize);
    const others = {
      name: 'others',
      columns: [],
      cells: [],
      value: ranked.slice(top).reduce((sum, it) => sum + it.value, 0),
    };
    return {
      ...(weights.length > 1 && { output: outputName(model, output) }),
      score: scores[row * weights.length + output],
      base: bases[output],
      contributions: [
        ...ranked.slice(0, top).map((it) => describe(row, output, it)),
        ...(ranked.length > top ? [others] : []),
      ],
    };
  };
}

const LABEL = {
  wanted: 'a class or a target',
  allows: (it: unknown) => ['string', 'number', 'boolean'].includes(typeof it),
};

/** For each row, a base and what each column and pair adds to it, measured from the average training row. */
export function explain(model: ModelLike, data: Predictable, options: ExplainOptions = {}): Explanation[] {
  checkAgainst({ output: [LABEL], top: [whole(1)], onNote: [callback()] }, options);
  const found = centred(model, options.onNote);
  const features = featuresFor(found.model, data);
  for (const note of features.notes) options.onNote?.(note);
  const explainRow = explainer(found, features, scoresOf(found.model, features), options);
  return Array.from({ length: features.X.rows }, (_, row) => explainRow(row));
}
