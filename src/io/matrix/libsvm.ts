import { count, quote } from '../../messages/wording.js';
import { trimmed, withRoom } from '../arrays.js';
import type { Chunks } from '../bytes.js';
import { Byte } from '../decimal.js';
import type { Job } from '../job.js';
import { badInput, LIMITS } from '../limits.js';
import type { MatrixData } from '../types.js';
import { Scanner } from './scanner.js';
import { SparseRows } from './sparse.js';

type LabelKind = 'a number for its label' | 'a word for its label' | 'no label';

const WEIGHTED = 'label:weight, which is not read; give the weights in a file of their own, as `weights`';

/** Reads lines of the form `label [qid:n] index:value ... [# comment]`. */
export async function readLibsvm(chunks: Chunks, job: Job): Promise<MatrixData> {
  const parser = new LibsvmParser(job.options.indexBase);
  const { matrix } = parser;
  async function beforeBlock(bytes: number): Promise<void> {
    if (job.isFull('matrix', 12 * (matrix.size + matrix.rows))) {
      await job.give(await rowsHeld(parser, job));
      parser.clear();
    }
    parser.reserve(bytes, job.shareRead);
  }
  await parser.scanner.scan(chunks, () => parser.readLine(), beforeBlock);
  if (!parser.labelKind) throw badInput('the file has no rows');
  if (job.options.indexBase === undefined && parser.zeroLine > 0) {
    job.notes.push(`line ${parser.zeroLine} has an index 0, so features are counted from 0`);
  }
  return rowsHeld(parser, job);
}

/** Their width and their index base are those of the file so far. */
async function rowsHeld(parser: LibsvmParser, job: Job): Promise<MatrixData> {
  const { matrix, labelKind, zeroLine, greatest } = parser;
  const indexBase = job.options.indexBase ?? (zeroLine > 0 ? 0 : 1);
  const X = matrix.matrix(Math.max(0, greatest + 1 - indexBase));
  if (indexBase === 1) await job.inSteps(X.indices.length, (from, to) => decrement(X.indices, from, to));

  const data: MatrixData = { kind: 'matrix', format: 'libsvm', X, indexBase, notes: job.notes };
  if (labelKind === 'a number for its label') data.y = trimmed(parser.numbers, matrix.rows);
  if (labelKind === 'a word for its label') data.y = parser.words;
  return data;
}

function decrement(indices: Int32Array | Uint32Array, from: number, to: number): void {
  for (let at = from; at < to; at++) indices[at]--;
}

class LibsvmParser {
  readonly scanner = new Scanner();
  readonly matrix = new SparseRows();
  numbers = new Float64Array(0);
  words: string[] = [];
  /** Every row must be like the first in this. */
  labelKind?: LabelKind;
  private firstLine = 0;
  /** The first line with an index 0. */
  zeroLine = 0;
  greatest = -1;

  constructor(private readonly indexBase?: 0 | 1) {}

  reserve(bytes: number, shareRead: number): void {
    this.matrix.reserve(bytes, shareRead);
    this.numbers = withRoom(this.numbers, this.matrix.rows, bytes >> 1, shareRead);
  }

  /** Forgets the rows, and keeps their arrays for the next. */
  clear(): void {
    [this.matrix.rows, this.matrix.size, this.words] = [0, 0, []];
  }

  readLine(): void {
    const { scanner, matrix } = this;
    if (!scanner.nextField()) return;
    this.readLabel();

    const { values, indices } = matrix;
    let { size } = matrix;
    let ascending = true;
    let greatest = -1;
    while (scanner.nextField()) {
      const start = scanner.at;
      const index = scanner.digits();
      if (index <= 0 || index > LIMITS.features || scanner.bytes[scanner.at] !== Byte.Colon) {
        if (!this.isRareIndex(index, start)) continue;
      }
      const valueStart = ++scanner.at;
      let value = scanner.number();
      if (!Number.isFinite(value)) value = this.valueAfterSpace(index, valueStart);
      if (index > greatest) greatest = index | 0;
      else ascending = false;
      indices[size] = index;
      values[size++] = value;
    }
    matrix.size = size;
    if (greatest > this.greatest) this.greatest = greatest;
    const repeated = matrix.endRow(ascending);
    if (repeated >= 0)
      throw scanner.error(
        `feature ${repeated} is given twice${this.labelKind === 'no label' ? `, or the row starts with ${WEIGHTED}` : ''}`,
      );
  }

  private valueAfterSpace(index: number, start: number): number {
    const { scanner } = this;
    scanner.at = start;
    const value = scanner.bytes[start] === 32 && scanner.nextField() ? scanner.number() : Number.NaN;
    if (!Number.isFinite(value)) throw scanner.notFinite(`the value of feature ${index}`, start);
    return value;
  }

  /** Deals with a field that does not start with an ordinary index: true for index 0, false for a query id. */
  private isRareIndex(index: number, start: number): boolean {
    const { scanner } = this;
    if (index === 0 && scanner.bytes[scanner.at] === Byte.Colon) {
      if (this.indexBase === 1) throw scanner.error('there is an index 0, but `indexBase` is 1');
      this.zeroLine ||= scanner.line;
      return true;
    }
    scanner.at = start;
    const field = scanner.word();
    if (/^qid:[+-]?\d+$/.test(field)) return false;
    if (/^\d+:/.test(field)) {
      throw scanner.error(`the index in ${quote(field)} is past the limit of ${count(LIMITS.features)} features`);
    }
    if (/^-\d+:/.test(field)) throw scanner.error(`the index in ${quote(field)} is negative`);
    if (scanner.line === this.firstLine && /^\d+$/.test(field) && !this.restOfLine().includes(':'))
      throw scanner.error('this is a line of sizes, as in the files of extreme classification; delete it');
    throw scanner.error(`expected index:value, but found ${quote(field)}`);
  }

  private restOfLine(): string {
    const { scanner } = this;
    let rest = '';
    while (scanner.nextField()) rest += scanner.word();
    return rest;
  }

  private readLabel(): void {
    const { scanner } = this;
    const start = scanner.at;
    const value = scanner.number();
    let kind: LabelKind = 'a number for its label';
    let word = '';
    if (Number.isFinite(value)) this.numbers[this.matrix.rows] = value;
    else {
      scanner.at = start;
      word = scanner.word();
      kind = word.includes(':') ? 'no label' : 'a word for its label';
      if (/^[-+]\d[\d.]*:/.test(word)) throw scanner.error(`${quote(word)} looks like ${WEIGHTED}`);
      if (kind === 'no label') scanner.at = start;
      else if (/^[-+.\d]+(,[-+.\d]*)+$/.test(word)) {
        throw scanner.error(
          `the label ${quote(word)} has a comma; a row takes one label, with a decimal point, and not a list of labels`,
        );
      } else if (!Number.isNaN(value) || /^[+-]?(nan|inf|infinity)$/i.test(word)) {
        throw scanner.notFinite('the label', start);
      } else this.words.push(word);
    }
    this.labelKind ??= kind;
    this.firstLine ||= scanner.line;
    if (kind !== this.labelKind) {
      const found = word ? `${kind} (it starts with ${quote(word)})` : kind;
      throw scanner.error(`the row has ${found}, but line ${this.firstLine} has ${this.labelKind}`);
    }
  }
}
