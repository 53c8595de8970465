// Prediction on data that is never in memory whole.
import { checkEntries } from '../../data/entries.js';
import { checkMatrix, checkRowCount, isList, isRecord } from '../../data/input.js';
import type { DenseMatrix } from '../../data/matrix.js';
import { type Design, isSource, readRows, sourceOf, stretchEnd } from '../../data/row-source.js';
import { finish } from '../../data/work.js';
import { count } from '../../messages/wording.js';
import { noFindings } from '../../tables/encoding/findings.js';
import { partsOfTable, stretchesOf } from '../../tables/parts.js';
import type { PredictOptions } from '../deciding/options.js';
import type { Model } from '../model.js';
import {
  type BlockData,
  isBlockData,
  isTableData,
  type OpenedMatrix,
  type Tabular,
  tabulate,
} from '../training/dataset.js';
import { blockPlace, blocksFrom, inBlock } from '../training/large/user-blocks.js';
import { featuresFor, type NewData } from './new-data.js';
import { type Answers, answersFrom } from './predict.js';
import { scoresOf } from './scores.js';

/** The most that one block holds. */
const BLOCK = { entries: 2 ** 20, margins: 2 ** 21 };

export type Rows = Tabular | OpenedMatrix;
type RowLists = Pick<Rows, 'y' | 'offsets' | 'weights' | 'strata'>;

export const rowsIn = (data: Rows): number => (isTableData(data) ? data.table.rows : data.X.rows);

/** Copies of the labels, offsets, weights and strata of the rows from ≤ i < to. The name of a column stays as it is. */
export function listsOfRows({ y, offsets, weights, strata }: RowLists, from: number, to: number): RowLists {
  const cut = (list: unknown) => {
    if (isList(list)) return (list as unknown[]).slice(from, to);
    if (!isRecord(list)) return list;
    const { cols, values } = list as unknown as DenseMatrix;
    return { rows: to - from, cols, values: values.slice(from * cols, to * cols) };
  };
  const given = Object.entries({ y, offsets, weights, strata }).filter(([, list]) => list !== undefined);
  return Object.fromEntries(given.map(([name, list]) => [name, cut(list)]));
}

async function* stretchesOfMatrix(X: Design, mostRows: number): AsyncGenerator<Rows> {
  if (!isSource(X) && X.rows <= mostRows) return yield { X };
  const source = sourceOf(X);
  for (let from = 0, to = 0; from < X.rows; from = to) {
    to = Math.min(from + mostRows, stretchEnd(X, from, BLOCK.entries));
    const block = await readRows(source, from, to);
    await source.verify?.();
    yield { X: block };
  }
}

async function* stretchesOfTable(table: Tabular['table'], mostRows: number) {
  for await (const part of partsOfTable(table))
    for (const stretch of stretchesOf(part, mostRows)) yield { table: stretch };
}

export interface ScoredBlock {
  features: NewData;
  scores: Float64Array;
  predictions: Answers;
}

/** Predicts the consecutive parts of one data set. */
export class BlockPredictor {
  rows = 0;
  /** They cover all rows so far. */
  notes: string[] = [];
  readonly #findings = noFindings();

  constructor(
    private readonly model: Model,
    private readonly options: PredictOptions,
  ) {}

  async *predict(data: Rows): AsyncGenerator<ScoredBlock> {
    if (isList(data.offsets)) checkRowCount('`offsets`', data.offsets.length, rowsIn(data));
    const mostRows = Math.ceil(BLOCK.margins / this.model.weights.length);
    let from = 0;
    for await (const rows of isTableData(data)
      ? stretchesOfTable(data.table, mostRows)
      : stretchesOfMatrix(data.X, mostRows)) {
      const to = from + rowsIn(rows);
      if (to > from) yield this.#score({ ...data, ...rows, ...listsOfRows(data, from, to) });
      from = to;
    }
  }

  #score(block: unknown): ScoredBlock {
    const { model, rows: first } = this;
    const features = featuresFor(model, block, this.#findings);
    if (features.notes.length > 0) this.notes = features.notes;
    this.rows += features.X.rows;
    try {
      const scores = scoresOf(model, features);
      return { features, scores, predictions: answersFrom(model, scores, this.options, features) };
    } catch (error) {
      checkEntries(features.X, first);
      throw first > 0 ? inBlock(`in the rows that follow the first ${count(first)}`, error) : error;
    }
  }
}

function rowsOfBlock(block: unknown, firstRow: number): Rows {
  const found = finish(tabulate(block));
  if (isTableData(found)) return { ...found, y: undefined, table: { ...found.table, firstRow } };
  const data = isRecord(found) && 'X' in found ? found : { X: found };
  return { ...data, y: undefined, X: checkMatrix(data.X) };
}

async function* predictUserBlocks(predictor: BlockPredictor, data: BlockData): AsyncGenerator<ScoredBlock> {
  const { offsets } = data;
  let index = 0;
  for await (const block of blocksFrom(data)) {
    const first = predictor.rows;
    try {
      const rows = rowsOfBlock(block, first);
      yield* predictor.predict({ ...listsOfRows({ offsets }, first, first + rowsIn(rows)), ...rows } as Rows);
    } catch (error) {
      throw inBlock(blockPlace(index, first), error);
    }
    index++;
  }
  if (isList(offsets)) checkRowCount('`offsets`', offsets.length, predictor.rows);
}

export async function* predictLarge(
  model: Model,
  data: Rows | BlockData,
  options: PredictOptions,
): AsyncGenerator<Answers> {
  const predictor = new BlockPredictor(model, options);
  for await (const block of isBlockData(data) ? predictUserBlocks(predictor, data) : predictor.predict(data))
    yield block.predictions;
  for (const note of predictor.notes) options.onNote?.(note);
}
