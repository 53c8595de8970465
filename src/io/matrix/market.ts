import type { Matrix } from '../../data/matrix.js';
import { count, quote } from '../../messages/wording.js';
import { allocate } from '../arrays.js';
import type { Chunks } from '../bytes.js';
import { Byte } from '../decimal.js';
import type { Job } from '../job.js';
import { badInput, checkShape } from '../limits.js';
import type { MatrixData } from '../types.js';
import { Scanner } from './scanner.js';
import { csrOfTriplets } from './sparse.js';

/** The factor between an entry and its mirror image, which the file leaves out. */
const MIRRORS = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['hermitian', 1],
  ['skew-symmetric', -1],
]);

interface Banner {
  isDense: boolean;
  isPattern: boolean;
  mirror: number;
}

/** The entries that follow the line of sizes. */
interface Body {
  expected: number;
  readEntry(): void;
  matrix(): Matrix | Promise<Matrix>;
}

/** Reads NIST's Matrix Market format, as coordinates or as an array. */
export async function readMatrixMarket(chunks: Chunks, job: Job): Promise<MatrixData> {
  const scanner = new Scanner();
  let banner: Banner | undefined;
  let body: Body | undefined;
  let entries = 0;
  await scanner.scan(chunks, () => {
    if (!scanner.nextField() || (banner && scanner.bytes[scanner.at] === Byte.Percent)) return;
    if (!banner) banner = readBanner(scanner);
    else if (!body) body = readSizes(scanner, banner, job);
    else if (entries++ < body.expected) body.readEntry();
    else throw scanner.error(`there are more than the ${count(body.expected)} entries that the file declares`);
    scanner.expectLineEnd();
  });
  if (!body) throw badInput('the file ends before the line with its sizes');
  if (entries < body.expected)
    throw badInput(`the file ends after ${count(entries)} of its ${count(body.expected)} entries`);
  return { kind: 'matrix', format: 'matrix-market', X: await body.matrix(), indexBase: 1, notes: job.notes };
}

function readBanner(scanner: Scanner): Banner {
  const words: string[] = [];
  while (scanner.nextField()) words.push(scanner.word().toLowerCase());
  const [magic, object = '', layout = '', field = '', symmetry = 'general'] = words;
  if (!/^%%?matrixmarket$/.test(magic)) throw scanner.error('a Matrix Market file starts with %%MatrixMarket');
  const expect = (word: string, allowed: string[]) => {
    if (!allowed.includes(word))
      throw scanner.error(`the banner has ${quote(word)}, but only ${allowed.join(', ')} can be read`);
  };
  expect(object, ['matrix']);
  expect(layout, ['coordinate', 'array']);
  expect(field, ['real', 'double', 'integer', 'unsigned-integer', ...(layout === 'array' ? [] : ['pattern'])]);
  expect(symmetry, [...MIRRORS.keys()]);
  return { isDense: layout === 'array', isPattern: field === 'pattern', mirror: MIRRORS.get(symmetry) ?? 0 };
}

function readSizes(scanner: Scanner, banner: Banner, job: Job): Body {
  const rows = scanner.size('rows', 1);
  const cols = scanner.size('columns');
  const entries = banner.isDense ? rows * cols : scanner.size('entries');
  checkShape(rows, cols, entries);
  job.checkFits((banner.isDense ? 8 : 28) * entries, 'a Matrix Market file', 'as LIBSVM or .npy');
  if (banner.mirror !== 0 && rows !== cols) throw scanner.error(`a ${rows} × ${cols} matrix cannot be symmetric`);
  return banner.isDense
    ? arrayBody(scanner, rows, cols, banner)
    : coordinateBody(scanner, rows, cols, entries, banner, job);
}

/** Column by column; of a symmetric matrix, only the lower triangle; of a skew one, not its diagonal either. */
function arrayBody(scanner: Scanner, rows: number, cols: number, { mirror }: Banner): Body {
  const values = allocate(Float64Array, rows * cols);
  const topOf = (col: number) => (mirror === 0 ? 0 : mirror > 0 ? col : col + 1);
  let col = 0;
  let row = topOf(0);
  return {
    expected: mirror === 0 ? rows * cols : (rows * (rows + mirror)) / 2,
    readEntry() {
      const value = scanner.finite('the value');
      values[row * cols + col] = value;
      if (mirror !== 0) values[col * cols + row] = mirror * value + 0;
      if (++row === rows) row = topOf(++col);
    },
    matrix: () => ({ rows, cols, values }),
  };
}

function coordinateBody(
  scanner: Scanner,
  rows: number,
  cols: number,
  expected: number,
  { mirror, isPattern }: Banner,
  job: Job,
): Body {
  const room = mirror === 0 ? expected : 2 * expected;
  const [row, col, values] = [allocate(Int32Array, room), allocate(Int32Array, room), allocate(Float64Array, room)];
  let size = 0;
  let triangle = 0;
  const add = (i: number, j: number, value: number) => {
    row[size] = i;
    col[size] = j;
    values[size++] = value;
  };
  return {
    expected,
    readEntry() {
      const i = scanner.whole('the row', 1, rows) - 1;
      const j = scanner.whole('the column', 1, cols) - 1;
      const value = isPattern ? 1 : scanner.finite('the value');
      add(i, j, value);
      if (mirror === 0 || i === j) return;
      triangle ||= Math.sign(i - j);
      if (triangle !== Math.sign(i - j))
        throw scanner.error('a symmetric matrix lists one triangle, and this entry is in the other');
      add(j, i, mirror * value);
    },
    matrix: () => csrOfTriplets({ rows, cols, row, col, values: values.subarray(0, size) }, job),
  };
}
