import { count, plural, quote } from '../messages/wording.js';
import { isMissing, isNumber, isWord } from '../tables/cells/numbers.js';
import { cellText, numbersOf, placeOf, plain, type Table, type Target } from '../tables/table.js';
import type { Chunks } from './bytes.js';
import { binaryFormat, isMatrixMarket, refuseForeignText } from './detect.js';
import type { Job } from './job.js';
import { badInput, checkLimit, LIMITS } from './limits.js';
import { readIdxArray } from './matrix/idx.js';
import { readMatrixMarket } from './matrix/market.js';
import { type NdArray, readNdArray } from './matrix/ndarray.js';
import { isVector, rowsOfTarget, targetOfArray } from './matrix/npy.js';
import { type Content, contentOf } from './open.js';
import { Batch } from './table/batch.js';
import { ColumnBuilder } from './table/column.js';
import { NONE } from './table/quoting.js';
import { Settler } from './table/settle.js';
import { linesIn, narrowed, passages } from './text.js';
import type { ValueKind, Values } from './types.js';

/** Reads one value a line, with the same leniency as a table's cells get, or a vector in NumPy or Matrix Market. */
export async function readValueContent<Kind extends ValueKind>(
  content: Content,
  kind: Kind,
  expected: number | undefined,
  job: Job,
): Promise<Values<Kind>> {
  const binary = binaryFormat(content.head);
  if (binary && binary !== 'npy' && binary !== 'idx')
    throw badInput('the file must be text with one value a line, a NumPy .npy file or an IDX file');
  const { head, chunks } = binary ? content : await contentOf(narrowed(content.chunks, job));
  if (!binary) refuseForeignText(head);
  let values: Target;
  if (binary)
    values = await ofArray(await (binary === 'idx' ? readIdxArray : readNdArray)(chunks, job), kind, expected, job);
  else if (isMatrixMarket(head)) {
    const { X } = await readMatrixMarket(chunks, job);
    if ('indptr' in X) throw badInput('values in Matrix Market must be an array, not coordinates');
    values = await ofArray({ shape: [X.rows, X.cols], values: X.values }, kind, expected, job);
  } else values = await ofLines(await readLines(chunks, job), kind, expected, job);

  const found = rowsOfTarget(values);
  if (expected !== undefined && found !== expected) {
    throw badInput(
      `the file has ${plural(found, 'value')}, but ${count(expected)} ${expected === 1 ? 'is' : 'are'} needed`,
    );
  }
  return { values, notes: job.notes } as Values<Kind>;
}

async function ofArray(array: NdArray, kind: ValueKind, expected: number | undefined, job: Job): Promise<Target> {
  const { shape, values } = array;
  if (kind === 'labels') return targetOfArray(array, expected, job);
  if (!isVector(array)) throw badInput(`the array has shape (${shape.join(', ')}), but must be a vector`);
  if (kind === 'ids') return Array.from<number | string, string>(values, String);
  if (Array.isArray(values)) throw badInput('the array holds text, where numbers are needed');
  return checked(Float64Array.from(values), kind, {}, (row) => String(values[row]));
}

interface Lines {
  cells: string[];
  lines: number[];
}

async function readLines(chunks: Chunks, job: Job): Promise<Lines> {
  const cells: string[] = [];
  const lines: number[] = [];
  let line = 0;
  /** The rows with no quotes around them that hold what may be a delimiter. */
  let divided = 0;
  for await (const passage of passages(chunks, job, () => line + 1)) {
    for (const text of linesIn(passage.text)) {
      line++;
      const cell = text.trim().replace(/\s*[,;]+$/, '');
      if (cell === '' || /^#(\s|$)/.test(cell)) continue;
      const inside = /^"((?:[^"]|"")*)"$/.exec(cell)?.[1];
      if (inside === undefined && isDivided(cell, cells.length)) divided++;
      cells.push(inside === undefined ? cell : inside.replaceAll('""', '"').trim());
      lines.push(line);
    }
    checkLimit(cells.length, LIMITS.rows / 2, 'lines or more');
  }
  if (cells.length === 0) throw badInput('the file has no values');
  if (divided >= Math.max(cells.length - 1, Math.min(cells.length, 2))) {
    throw badInput(
      `line ${lines.at(-1)} has several cells (${quote(cells[cells.length - 1])}); the file must have one value a line`,
    );
  }
  return { cells, lines };
}

/** `2,1` on the third line is a data frame's index and a value, sooner than a decimal comma. */
function isDivided(cell: string, row: number): boolean {
  if (!/[\s,;]/.test(cell)) return false;
  const index = /^(\d+),/.exec(cell)?.[1];
  if (index !== undefined && row > 0 && Math.abs(Number(index) - row) <= 1) return true;
  return !isNumber(cell) && (/[\t,;]/.test(cell) || cell.split(/\s+/).every(isNumber));
}

async function ofLines(
  { cells, lines }: Lines,
  kind: ValueKind,
  expected: number | undefined,
  job: Job,
): Promise<Target> {
  const [first] = cells;
  const isOnly = isWord(first) && cells.indexOf(first, 1) < 0 && cells.length > 1;
  const isOverNumbers = kind !== 'ids' && cells.every((cell, at) => at === 0 || !isWord(cell));
  const othersRepeat = () => cells.length > 10 * new Set(cells).size;
  const looksLikeHeader = () => isOverNumbers || (kind === 'labels' && othersRepeat());
  if (isOnly && (expected === undefined ? looksLikeHeader() : cells.length === expected + 1)) {
    job.notes.push(`line ${lines[0]} (${quote(first)}) was taken as a header`);
    cells.shift();
    lines.shift();
  } else if (isOnly && !isOverNumbers && othersRepeat()) {
    job.notes.push(`line ${lines[0]} (${quote(first)}) was taken as a value, though no other line has it`);
  }
  if (kind === 'ids') return cells.map((cell) => cell.normalize());

  const place = { lines: Int32Array.from(lines) };
  const builder = new ColumnBuilder(false, 4096);
  const batch = new Batch(1, NONE);
  await job.inSteps(
    cells.length,
    (from, to) => {
      batch.open({ text: '' });
      for (let row = from; row < to; row++) batch.add([cells[row]], lines[row]);
      batch.close();
      builder.add(batch, 0, to / cells.length);
    },
    16,
  );
  const column = plain((await new Settler(['values'], undefined, job).settle([builder], place, true)).columns[0]);
  if (kind !== 'labels' || column.kind === 'number')
    return checked(numbersOf(column, job.options.decimal), kind, place, (row) => quote(cells[row]));
  const missing = cells.findIndex(isMissing);
  if (missing >= 0) throw badInput(`${placeOf(place, missing)}: the label is missing (${quote(cells[missing])})`);
  return cells.map((_, row) => cellText(column, row) as string);
}

function checked(
  values: Float64Array,
  kind: ValueKind,
  place: Pick<Table, 'lines'>,
  show: (row: number) => string,
): Float64Array {
  const bad = values.findIndex((value) => (kind === 'bounds' ? Number.isNaN(value) : !Number.isFinite(value)));
  if (bad >= 0)
    throw badInput(`${placeOf(place, bad)}: ${show(bad)} is not a ${kind === 'bounds' ? '' : 'finite '}number`);
  const negative = kind === 'weights' ? values.findIndex((value) => value < 0) : -1;
  if (negative >= 0) throw badInput(`${placeOf(place, negative)}: the weight ${values[negative]} is negative`);
  return values;
}
