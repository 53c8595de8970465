// A user's blocks as data that a fit takes. A first pass keeps their labels, their shape and a hash of each.
import type { Pacer } from '../../../compute/pacer.js';
import { checkEntries, sortedIfNeeded } from '../../../data/entries.js';
import { checkMatrix, checkRowCount, invalid, isRecord, show, toFloats } from '../../../data/input.js';
import { joined } from '../../../data/joined.js';
import { checkLabels, isNumeric, type Labels } from '../../../data/labels.js';
import { isSparse, type Matrix } from '../../../data/matrix.js';
import { finish } from '../../../data/work.js';
import { count, plural } from '../../../messages/wording.js';
import { bytesOfTable, outlineOf, withColumns } from '../../../tables/parts.js';
import type { Table } from '../../../tables/table.js';
import { type BlockData, checkFieldNames, isTableData, tabulate } from '../dataset.js';
import { withoutFooter } from '../from-table.js';
import { isColumnKey } from '../offsets.js';
import { blockSource, RowStarts } from './block-source.js';
import { hashOf } from './hash.js';
import { blockPlace, blocksFrom, inBlock } from './user-blocks.js';

type RowValues = Float64Array | string | number | undefined;

interface Block {
  rows: number;
  features: Matrix | Table;
  y?: Labels;
  weights: RowValues;
  offsets: RowValues;
  /** Present if it was read from a LIBSVM file. */
  indexBase?: unknown;
  notes: string[];
}

const isTable = (features: Matrix | Table): features is Table => 'columns' in features;

function rowValues(given: unknown, name: string, rows: number): RowValues {
  if (given === undefined || isColumnKey(given)) return given;
  const values = toFloats(given, name);
  checkRowCount(name, values.length, rows);
  return values;
}

function checkBlock(given: unknown): Block | undefined {
  if (Array.isArray(given) && given.length === 0) return undefined;
  const data = finish(tabulate(given));
  if (!isRecord(data) || !('X' in data || isTableData(data)))
    throw invalid(`a block must be { X, y } or an array of records, not ${show(given)}`);
  checkFieldNames(data);
  if (isTableData(data) && data.table.parts) throw invalid('a block must be in memory');
  const notes: string[] = [];
  const features = isTableData(data) ? finish(withoutFooter(data.table, notes)) : checkMatrix(data.X);
  const { rows } = features;
  if (rows === 0) return undefined;
  return {
    rows,
    features,
    y: data.y === undefined ? undefined : checkLabels(data.y, rows),
    weights: rowValues(data.weights, '`weights`', rows),
    offsets: rowValues(data.offsets, '`offsets`', rows),
    indexBase: 'format' in data && data.format === 'libsvm' ? data.indexBase : undefined,
    notes,
  };
}

/** One pass. Blocks without rows are passed over. */
async function* checkedBlocks(data: BlockData): AsyncGenerator<{ block: Block; place: string }> {
  let [index, firstRow] = [0, 0];
  for await (const given of blocksFrom(data)) {
    const place = blockPlace(index++, firstRow);
    let block: Block | undefined;
    try {
      block = checkBlock(given);
    } catch (error) {
      throw inBlock(place, error);
    }
    if (block) yield { block, place };
    firstRow += block?.rows ?? 0;
  }
}

/** In words, each thing in which all blocks must agree. */
function traitsOf({ features: X, y, weights, offsets, indexBase }: Block): string[] {
  const listed = (values: RowValues, name: string) =>
    isColumnKey(values) ? `its ${name} in column ${show(values)}` : values ? name : `no ${name}`;
  const labels = y && (y.columns > 1 ? `${y.columns} targets` : `labels of type ${typeof y.values[0]}`);
  return [
    isTable(X) ? 'records' : isSparse(X) ? 'a sparse X' : `a dense X of ${plural(X.cols, 'column')}`,
    labels ?? 'no y',
    listed(weights, 'weights'),
    listed(offsets, 'offsets'),
    `an \`indexBase\` of ${indexBase}`,
  ];
}

/** A later pass, which must give what the first gave. */
async function* sameBlocks(data: BlockData, hashes: number[]): AsyncGenerator<Matrix | Table> {
  const differs = (how: string) => invalid(`${how}; \`blocks\` must give the same blocks in the same order each time`);
  let seen = 0;
  for await (const { block, place } of checkedBlocks(data)) {
    if (seen === hashes.length) throw differs(`${place} was not there in the first pass`);
    if (hashOf(block) !== hashes[seen++]) throw differs(`${place} differs from what it was in the first pass`);
    yield block.features;
  }
  if (seen < hashes.length) throw differs(`a pass ended after ${count(seen)} of ${plural(hashes.length, 'block')}`);
}

function joinLabels(parts: Labels[], rows: number): unknown {
  const [{ values: first, columns }] = parts;
  if (!isNumeric(first)) return parts.flatMap(({ values }) => values as string[]);
  const values = joined(
    Float64Array,
    parts.map(({ values }) => values as Float64Array),
  );
  return columns === 1 ? values : { rows, cols: columns, values };
}

/** Gives `{ X, y }` or a table, whose rows are read from the blocks again in each pass. */
export async function census(data: BlockData, pacer: Pacer): Promise<Record<string, unknown>> {
  const [hashes, labels, notes] = [[] as number[], [] as Labels[], [] as string[]];
  const lists = { weights: [] as Float64Array[], offsets: [] as Float64Array[] };
  const [starts, names] = [new RowStarts(), new Set<string>()];
  const shape = { rows: 0, cols: 0, float32: true };
  let last: Block | undefined;
  let bytes = 0;
  for await (const { block, place } of checkedBlocks(data)) {
    const [traits, usual] = [traitsOf(block), traitsOf(last ?? block)];
    const odd = traits.findIndex((trait, k) => trait !== usual[k]);
    if (odd >= 0) throw invalid(`${place} has ${traits[odd]}, but earlier blocks have ${usual[odd]}`);
    hashes.push(hashOf(block));
    notes.push(...block.notes.map((note) => `${place}: ${note}`));
    // The user may fill the same arrays for each block.
    if (block.y) labels.push({ ...block.y, values: block.y.values.slice() });
    for (const name of ['weights', 'offsets'] as const)
      if (typeof block[name] === 'object') lists[name].push(block[name].slice());
    if (isTable(block.features)) {
      for (const { name } of block.features.columns) names.add(name);
      bytes += bytesOfTable(block.features);
    } else {
      try {
        if (isSparse(block.features)) checkEntries(block.features);
      } catch (error) {
        throw inBlock(place, error);
      }
      const X = sortedIfNeeded(block.features);
      starts.add(X);
      shape.cols = Math.max(shape.cols, X.cols);
      shape.float32 &&= X.values.BYTES_PER_ELEMENT === 4;
    }
    shape.rows += block.rows;
    last = block;
    if (pacer.due) await pacer.pause();
  }
  if (!last) throw invalid('the data has no rows');

  const { blocks: _, ...rest } = data;
  const found: Record<string, unknown> = { notes, ...rest };
  const set = (name: string, value: unknown) => {
    if (found[name] !== undefined) throw invalid(`${name} is given both in the blocks and beside them; give one`);
    found[name] = value;
  };
  if (last.y) set('y', joinLabels(labels, shape.rows));
  for (const name of ['weights', 'offsets'] as const)
    if (last[name] !== undefined) set(name, isColumnKey(last[name]) ? last[name] : joined(Float64Array, lists[name]));
  if (isTable(last.features)) {
    async function* read() {
      for await (const part of sameBlocks(data, hashes))
        yield { ...(part as Table), lines: undefined, origins: undefined };
    }
    return { ...found, table: outlineOf(withColumns(last.features, [...names]), shape.rows, { read, bytes }) };
  }
  async function* matrices() {
    for await (const X of sameBlocks(data, hashes)) yield sortedIfNeeded(X as Matrix);
  }
  const file = last.indexBase !== undefined && { format: 'libsvm', indexBase: last.indexBase };
  return { ...found, ...file, X: blockSource({ ...shape, starts: starts.all() }, matrices) };
}
