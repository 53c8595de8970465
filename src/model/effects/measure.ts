// Measures a model's profile on a sample of its training rows.
import { Pacer } from '../../compute/pacer.js';
import { forEachInRow, isSparse, type Matrix } from '../../data/matrix.js';
import { isSource, shapeOf } from '../../data/row-source.js';
import { copyOfRows } from '../../data/subset.js';
import { inStretches, type Work } from '../../data/work.js';
import { gather, lowerBound, range, sum } from '../../linalg/vector.js';
import { type Axis, valueAtPosition } from '../../tables/encoders/basis.js';
import { applyEncoding } from '../../tables/encoding/apply.js';
import { emptyColumn } from '../../tables/table.js';
import { takeTableRows } from '../../tables/take-rows.js';
import { drawRows } from '../diagnosis/sample.js';
import type { Model } from '../model.js';
import type { Training } from '../training/training.js';
import { Contributions, ownersOf, scaledRows, TableReader } from './anova.js';
import type { LineProfile, Profile, TermProfile } from './profile.js';
import { type Spread, sideOf, stepsAlong } from './shapes.js';
import { type Summand, summandsOf } from './summands.js';

/** The sample's entries times the outputs: a `share` of the data's, within these bounds. A search can afford the most. */
const WORK = { share: 1 / 32, least: 2 ** 16, most: 2 ** 21 };
const ROWS = { least: 256, most: 5000 };
/** A column with no more values than this has them all as its grid. */
const FEW_VALUES = 48;
const PAIRS_SEEN = 12;

/** The sample, and what has been found of it. */
export interface Survey {
  summands: Summand[];
  X: Matrix;
  /** Its places among the training rows, and each one's share of its weight. */
  rows: Int32Array;
  shares: Float64Array;
  /** Of each column: the rows' values, and their spread. */
  values: Map<Summand, Float64Array>;
  spreads: Map<Summand, Spread>;
}

export const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits)) + 0;

/** To a millionth of a deviation. */
const roundedBeside = (value: number, deviation: number) =>
  rounded(value, Math.min(Math.max(Math.ceil(Math.log10(Math.abs(value) / deviation)) + 6 || 1, 1), 17));

/** The rows' amounts at each of a spread's values. A row between two is shared, which keeps the mean of any broken line. */
export function binned(grid: number[], values: Float64Array, amounts: Float64Array): number[] {
  const known = grid.slice(0, -1);
  const totals = grid.map(() => 0);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const k = Number.isNaN(value) ? known.length : Math.min(lowerBound(known, value), known.length - 1);
    const below = k > 0 && value < known[k] ? (known[k] - value) / (known[k] - known[k - 1]) : 0;
    totals[k] += (1 - below) * amounts[row];
    if (below > 0) totals[k - 1] += below * amounts[row];
  }
  return totals;
}

function spreadOf({ kind, axis, categories }: Summand, values: Float64Array, shares: Float64Array): Spread {
  const own = kind === 'curve' ? [...new Set(values)].filter((value) => !Number.isNaN(value)) : [...categories.keys()];
  const isWhole = kind !== 'curve' || (own.length > 0 && own.length <= FEW_VALUES);
  const grid = [...(isWhole ? own.sort((a, b) => a - b) : stepsAlong(axis as Axis)), Number.NaN];
  return { values: grid, shares: binned(grid, values, shares).map((share) => rounded(share, 4)), isWhole };
}

function lineOf(
  { name, axis: given }: Summand,
  features: Float64Array,
  shares: Float64Array,
  model: Model,
): LineProfile {
  const axis = given as Axis;
  let [mean, squares, least, most] = [0, 0, Infinity, -Infinity];
  for (let row = 0; row < features.length; row++) {
    mean += shares[row] * features[row];
    least = Math.min(least, features[row]);
    most = Math.max(most, features[row]);
  }
  // A table's blanks are filled with the mean of all its rows.
  if (model.encoding && !model.options.normalizeRows) mean = axis.fill;
  const reach = Math.max(most - mean, mean - least) || 1;
  for (let row = 0; row < features.length; row++) squares += shares[row] * ((features[row] - mean) / reach) ** 2;
  const deviation = rounded(reach * Math.sqrt(squares) * (axis.knots[1] - axis.knots[0]), 4);
  const valueAt = (feature: number) => axis.knots[0] + feature * (axis.knots[1] - axis.knots[0]);
  const [centre, from, to] = [mean, least, most].map((it) => roundedBeside(valueAt(it), deviation));
  return [name, mean === axis.fill ? valueAtPosition(axis, mean) + 0 : centre, deviation, from, to];
}

/** The feature of each line, and the place of each category, where the features give those. */
function valuesIn(X: Matrix, model: Model, summands: Summand[]): (Float64Array | undefined)[] {
  const values = summands.map(({ axis, isRead, kind }) =>
    axis && !isRead ? new Float64Array(X.rows).fill(kind === 'line' ? 0 : Number.NaN) : undefined,
  );
  if (!values.some(Boolean)) return values;
  const ownerOf = ownersOf(model, summands);
  for (let row = 0; row < X.rows; row++) {
    forEachInRow(X, row, (feature, value) => {
      const owner = value === 0 ? -1 : ownerOf(feature);
      const own = owner < 0 ? undefined : values[owner];
      if (!own) return;
      if (summands[owner].kind === 'line') own[row] += value;
      else own[row] = feature - summands[owner].pieces[0].first;
    });
  }
  return values;
}

function seenCells({ sides = [] }: Summand, { values, spreads }: Survey): string {
  const grids = sides.map((side) => sideOf(side, spreads.get(side) as Spread));
  const [lefts, rights] = sides.map((side, k) => {
    const known = grids[k].filter((value) => !Number.isNaN(value));
    const borders = known.slice(1).map((value, at) => value / 2 + known[at] / 2);
    const placeOf = (value: number) => (side.kind === 'categories' ? known.indexOf(value) : lowerBound(borders, value));
    return (values.get(side) as Float64Array).map((value) => (Number.isNaN(value) ? known.length : placeOf(value)));
  });
  const seen = new Uint8Array(grids[0].length * grids[1].length);
  for (const [row, left] of lefts.entries())
    if (left >= 0 && rights[row] >= 0) seen[left * grids[1].length + rights[row]] = 1;
  return seen.join('');
}

function* termsOf(model: Model, survey: Survey): Work<TermProfile[]> {
  const { summands, X, shares, values, spreads } = survey;
  const places = [...summands.keys()].filter((k) => summands[k].kind !== 'line');
  if (places.length === 0) return [];
  const spreadFor = (column: Summand) => spreads.get(column) as Spread;
  const contributions = new Contributions(model, summands, X, spreadFor, (it) => values.get(it) as Float64Array);
  const means = model.weights.map(() => new Float64Array(summands.length));
  const squares = new Float64Array(summands.length);
  for (const [output, own] of means.entries()) {
    let total = 0;
    yield* inStretches(X.rows, (10 * X.values.length) / X.rows, (from, to) => {
      for (let row = from; row < to; row++) {
        const found = contributions.of(row, output);
        total += shares[row];
        for (const k of places) {
          const away = found[k] - own[k];
          own[k] += (away * shares[row]) / total;
          squares[k] += shares[row] * away * (found[k] - own[k]);
        }
      }
    });
  }
  const pairs = places.filter((k) => summands[k].sides).sort((a, b) => squares[b] - squares[a]);
  return places.map((k) => {
    const [summand, spread] = [summands[k], spreads.get(summands[k])];
    const importance = rounded(Math.sqrt(Math.max(squares[k], 0) / means.length), 4);
    return {
      name: summand.name,
      importance,
      means: means.map((own) => roundedBeside(own[k], importance)),
      ...(summand.kind === 'curve' && spread?.isWhole && { grid: spread.values.slice(0, -1) }),
      ...(spread && { shares: spread.shares }),
      ...(pairs.slice(0, PAIRS_SEEN).includes(k) && { seen: seenCells(summand, survey) }),
    };
  });
}

/** A file is read in runs of rows, which lie about this many entries apart, or else in the fewest runs. */
const RUNS = { apart: 2 ** 16, fewest: 4 };

/** The sample's places among the training rows, and among those of a table that are at hand. */
function draw(
  { X, source, weights, targets }: Training,
  isSearched: boolean,
): { rows: Int32Array; atHand: Int32Array } {
  const { entries } = shapeOf(X);
  const work = isSearched ? WORK.most : Math.min(Math.max(WORK.share * entries, WORK.least), WORK.most);
  const size = Math.min(Math.max(Math.floor((work * X.rows) / entries / targets.outputs), ROWS.least), ROWS.most);
  const places = source?.cells.places;
  if (places) {
    const atHand = drawRows(places.length, weights && gather(weights, places), size).rows;
    return { rows: atHand.map((k) => places[k]), atHand };
  }
  let { rows } = drawRows(X.rows, weights, size);
  if (isSource(X) && rows.length > ROWS.least) {
    const runs = Math.min(Math.max(Math.floor(entries / RUNS.apart), RUNS.fewest), size);
    const length = Math.floor(Math.min(size, Math.max(WORK.share * X.rows, ROWS.least)) / runs) || 1;
    const inRuns = [...drawRows(X.rows, weights, runs).rows].flatMap((start) =>
      [...range(length)].map((k) => start + k),
    );
    rows = Int32Array.from(new Set(inRuns.filter((row) => row < X.rows && weights?.[row] !== 0)));
  }
  return { rows, atHand: rows };
}

async function surveyOf(model: Model, training: Training, isSearched: boolean, pacer: Pacer): Promise<Survey> {
  const { source, used, weights } = training;
  const { encoding } = model;
  const summands = summandsOf(model);
  const { rows, atHand } = draw(training, isSearched);
  const sample = source?.cells.sample;
  // A large table's rows at hand are cheaper to encode again than to read, but they lack the cells of its lists.
  const columns = sample?.columns.map((it) => (it.kind === 'list' ? emptyColumn(it.name, sample.rows) : it)) ?? [];
  const isEncoded = isSource(training.X) && !sample?.columns.some(({ kind }) => kind === 'list');
  const needsCells = sample && (isEncoded || summands.some(({ isRead }) => isRead));
  const table = needsCells ? await pacer.run(takeTableRows({ ...sample, columns }, atHand)) : undefined;
  const kept =
    table && encoding && isEncoded
      ? (await pacer.run(applyEncoding(encoding, table))).X
      : await copyOfRows(training.X, rows);
  const X = scaledRows(
    model,
    used && isSparse(kept) ? { ...kept, cols: model.features, indices: kept.indices.map((j) => used[j]) } : kept,
  );
  const own = weights ? gather(weights, rows) : new Float64Array(rows.length).fill(1);
  const total = sum(own);
  const shares = own.map((weight) => weight / total);
  const survey: Survey = { summands, X, rows, shares, values: new Map(), spreads: new Map() };
  const reader = table && encoding && new TableReader(encoding, table);
  for (const [k, given] of valuesIn(X, model, summands).entries()) {
    const summand = summands[k];
    const values = summand.isRead ? reader?.values(summand) : given;
    if (values) survey.values.set(summand, values);
    if (values && summand.kind !== 'line') survey.spreads.set(summand, spreadOf(summand, values, shares));
  }
  return survey;
}

/** `errorsOf` gives the standard errors of a column's curve or categories, and comes from a model that was searched for. */
export async function withProfile<Given extends Model>(
  model: Given,
  training: Training,
  errorsOf?: (survey: Survey) => Work<Map<string, number[][]>>,
): Promise<Given> {
  // A sample of such a matrix would cost as much as a pass over all of it.
  if (isSource(training.X) && !training.X.seeks && !training.source) return model;
  const pacer = new Pacer();
  const survey = await surveyOf(model, training, errorsOf !== undefined, pacer);
  if (survey.rows.length === 0) return model;
  const lines = survey.summands
    .filter(({ kind }) => kind === 'line')
    .map((line) => lineOf(line, survey.values.get(line) as Float64Array, survey.shares, model));
  const terms = await pacer.run(termsOf(model, survey));
  const errors = errorsOf && (await pacer.run(errorsOf(survey)));
  for (const term of terms)
    if (errors?.get(term.name)?.flat().every(Number.isFinite)) term.errors = errors.get(term.name);
  const profile: Profile = { rows: survey.rows.length, lines, terms };
  const figures = [...lines.flatMap(([, ...own]) => own), ...terms.flatMap((it) => [it.importance, ...it.means])];
  // JSON has no room for a figure that has overflowed.
  return figures.every(Number.isFinite) ? { ...model, profile } : model;
}
