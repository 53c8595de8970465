// Measures a model's profile on a sample of its training rows.
import { Pacer } from '../../compute/pacer.js';
import { forEachInRow, isSparse, type Matrix } from '../../data/matrix.js';
import { isSource, shapeOf } from '../../data/row-source.js';
import { copyOfRows } from '../../data/subset.js';
import { inStretches, type Work } from '../../data/work.js';
import { placeAmong } from '../../linalg/broken-line.js';
import { gather, lowerBound, range, sum } from '../../linalg/vector.js';
import type { Axis } from '../../tables/encoders/basis.js';
import { applyEncoding } from '../../tables/encoding/apply.js';
import { emptyColumn } from '../../tables/table.js';
import { takeTableRows } from '../../tables/take-rows.js';
import { drawRows } from '../diagnosis/sample.js';
import type { Model } from '../model.js';
import type { Training } from '../training/training.js';
import { Contributions, ownersOf, scaledRows, TableReader } from './anova.js';
import { linesOf, rounded } from './lines.js';
import type { Profile, TermProfile } from './profile.js';
import { type Spread, sideOf, stepsAlong } from './shapes.js';
import { type Summand, summandsOf } from './summands.js';

/** The sample's entries times the outputs: a `share` of the data's, within these bounds. A search can afford so many times more. */
const WORK = { share: 1 / 64, least: 2 ** 15, most: 2 ** 21, searched: 12 };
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

/** The rows' amounts at each of a spread's values. A row between two is shared, which keeps the mean of any broken line. */
export function binned(grid: number[], values: Float64Array, amounts: Float64Array): number[] {
  const known = grid.slice(0, -1);
  const totals = grid.map(() => 0);
  for (let row = 0; row < values.length; row++) {
    const [k, below] = Number.isNaN(values[row]) ? [known.length, 0] : placeAmong(known, values[row]);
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

/** The place of each row's category, where the features give that. */
function placesIn(X: Matrix, model: Model, summands: Summand[]): (Float64Array | undefined)[] {
  const places = summands.map(({ isRead, kind }) =>
    kind === 'categories' && !isRead ? new Float64Array(X.rows).fill(Number.NaN) : undefined,
  );
  if (!places.some(Boolean)) return places;
  const ownerOf = ownersOf(model, summands);
  let row = 0;
  function visit(feature: number, value: number) {
    const owner = ownerOf(feature);
    const own = places[owner];
    if (own && value !== 0) own[row] = feature - summands[owner].pieces[0].first;
  }
  for (; row < X.rows; row++) forEachInRow(X, row, visit);
  return places;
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
        for (let at = 0; at < places.length; at++) {
          const k = places[at];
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
      means: means.map((own) => rounded(own[k], 7, importance)),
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
  const work = Math.min((isSearched ? WORK.searched : 1) * Math.max(WORK.share * entries, WORK.least), WORK.most);
  const size = Math.min(Math.max(Math.floor((work * X.rows) / entries / targets.outputs), ROWS.least), ROWS.most);
  const places = source?.cells.places;
  if (places) {
    const atHand = drawRows(places.length, weights && gather(weights, places), size).rows;
    return { rows: atHand.map((k) => places[k]), atHand };
  }
  let { rows } = drawRows(X.rows, weights, size);
  if (isSource(X) && !X.take && X.rows > ROWS.least) {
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
  const isEncoded = isSource(training.X) && !training.X.take && !sample?.columns.some(({ kind }) => kind === 'list');
  const needsCells = sample && (isEncoded || summands.some(({ isRead }) => isRead));
  const table = needsCells ? await pacer.run(takeTableRows({ ...sample, columns }, atHand)) : undefined;
  const kept =
    table && encoding && isEncoded
      ? (await pacer.run(applyEncoding(encoding, table))).X
      : rows.length === training.X.rows && !isSource(training.X)
        ? training.X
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
  for (const [k, given] of placesIn(X, model, summands).entries()) {
    const summand = summands[k];
    const values = summand.isRead ? reader?.values(summand) : given;
    if (!values) continue;
    survey.values.set(summand, values);
    survey.spreads.set(summand, spreadOf(summand, values, shares));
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
  const lines = linesOf(model, survey.summands, survey.X, survey.shares);
  const terms = await pacer.run(termsOf(model, survey));
  const errors = errorsOf && (await pacer.run(errorsOf(survey)));
  for (const term of terms)
    if (errors?.get(term.name)?.flat().every(Number.isFinite)) term.errors = errors.get(term.name);
  const profile: Profile = { rows: survey.rows.length, lines, terms };
  // JSON has no room for a figure that has overflowed.
  const isSound =
    lines.every((line) => Number.isFinite(line[1] + line[2])) && terms.every((it) => Number.isFinite(it.importance));
  return isSound ? { ...model, profile } : model;
}
