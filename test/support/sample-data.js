// Small data files for the manual's samples, made to fit what a sample asks of them.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

const DATA_FILE = /(?<!(?:-o|>) )(?<=[ '])\w[\w/-]*\.(csv|svm|npy)(\.gz)?\b|\bDATA\b/g;
const TARGETS = /(?<=--target |target: ')[\w,-]+/g;
const COLUMNS = /(?<=--(?:ignore|keep|increasing|decreasing) )\w+/g;

const X = Array.from({ length: 120 }, (_, i) => [1, 2, 3, 5].map((k) => Math.sin(k * i * i + k)));
const signal = X.map(([a, b], i) => a - b + 1.5 * Math.sin(7 * i));
/** Zeros and ones suit every loss. */
const y = signal.map((value) => Number(value > 0));

/** Each of `named` becomes a column of numbers. */
function csv(targets, named) {
  const header = ['a', 'b', 'c', 'd', ...named, ...targets];
  const numbers = (i) => named.map((_, k) => Math.cos(i * i * (k + 1)));
  return [header, ...X.map((row, i) => [...row, ...numbers(i), ...targets.map(() => y[i])])].join('\n');
}

const libsvm = (labels) => X.map((row, i) => [labels[i], ...row.map((x, j) => `${j + 1}:${x}`)].join(' ')).join('\n');

function npy(values, shape) {
  const header = `${`{'descr': '<f8', 'fortran_order': False, 'shape': (${shape},), }`.padEnd(117)}\n`;
  const start = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1');
  return Buffer.concat([start, Buffer.from(Float64Array.from(values).buffer)]);
}

/** Writes each data file that `sample` reads and the folder lacks. A table gets every column that `page` names. */
export function writeSampleData(folder, sample, page) {
  for (const [name, format = 'svm', gzipped] of sample.matchAll(DATA_FILE)) {
    const file = join(folder, name);
    if (existsSync(file)) continue;
    const content = {
      csv: () => csv([...new Set((page.match(TARGETS) ?? ['y']).join().split(','))], [...new Set(page.match(COLUMNS))]),
      svm: () => libsvm(sample.includes('positive') ? y.map((label, i) => 1 + 2 * label + (i % 2)) : y),
      npy: () => (/^y|label/.test(name) ? npy(y, [y.length]) : npy(X.flat(), [X.length, X[0].length])),
    }[format]();
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, gzipped ? gzipSync(content) : content);
  }
}
