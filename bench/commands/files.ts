// The files that the commands are given.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { Random } from '../../src/data/random.js';
import { cachePath } from '../support/cache.js';
import type { Shrink } from '../support/choose.js';
import { counts, publicFile, retrieve, store } from '../support/datasets.js';
import { generate } from '../support/generate.js';

const papa: { parse(text: string): { data: string[][] }; unparse(rows: string[][], options: object): string } =
  createRequire(import.meta.url)('papaparse');

/** An entry of everyday/index.json. */
export interface RealSet {
  name: string;
  file: string;
  kind: string;
  task: string;
  target: string;
}

export const realSets = (): RealSet[] => JSON.parse(readFileSync(publicFile('everyday/index.json'), 'utf8'));

const unpacked = (name: string) => gunzipSync(readFileSync(publicFile(name)));

/** Shuffles a set, and writes three quarters to one file and the rest to another. */
export function split({ file, target }: RealSet, shrink: Shrink) {
  const [header, ...all] = papa.parse(unpacked(`everyday/${file}`).toString().trimEnd()).data;
  const rows = new Random(1).shuffle(all).slice(0, shrink(all.length));
  const [cut, place] = [Math.floor(0.75 * rows.length), header.indexOf(target)];
  const [train, test] = [rows.slice(0, cut), rows.slice(cut)].map((part, k) => {
    const path = cachePath('commands', `part-${k}.csv`);
    writeFileSync(path, `${papa.unparse([header, ...part], { newline: '\n' })}\n`);
    return { path, targets: part.map((row) => row[place]) };
  });
  return { train, test };
}

/** A CSV file in the cache, whose last column is named y. `rowMaker` is called only if the file is not there. */
function table(name: string, rows: number, rowMaker: () => (row: number) => (string | number)[]): string {
  const path = cachePath('commands', `${name}-${rows}.csv`);
  if (existsSync(path)) return path;
  const cellsOf = rowMaker();
  const lines = Array.from({ length: rows }, (_, row) => cellsOf(row).join());
  const header = [...lines[0].split(',').keys()].slice(1).map((j) => `x${j}`);
  writeFileSync(`${path}.part`, `${header},y\n${lines.join('\n')}\n`);
  renameSync(`${path}.part`, path);
  return path;
}

const rowOf = ({ cols, values }: { cols: number; values: Float32Array | Float64Array }, row: number) =>
  Array.from(values.subarray(row * cols, (row + 1) * cols), (value) => Number(value.toFixed(4)));

export async function letters(shrink: Shrink): Promise<string> {
  const { X, y } = retrieve(await store(counts('letter')));
  return table('letter', shrink(X.rows), () => (row) => [...rowOf(X, row), String.fromCharCode(64 + y[row])]);
}

/** Ten numbers and two categories, from which one of ten classes is drawn by a softmax. */
export const tenClasses = (rows: number) =>
  table('ten-classes', rows, () => {
    const random = new Random(1);
    const normals = (length: number) => Array.from({ length }, () => random.normal());
    const classes = Array.from({ length: 10 }, () => ({ slopes: normals(10), few: normals(5), many: normals(20) }));
    return () => {
      const [numbers, a, b] = [normals(10), random.below(5), random.below(20)];
      const scores = classes.map(({ slopes, few, many }) => {
        const margin = numbers.reduce((sum, x, j) => sum + x * slopes[j], few[a] + many[b]) / 2;
        return margin - Math.log(-Math.log(random.uniform()));
      });
      return [...numbers.map((x) => x.toFixed(4)), `a${a}`, `b${b}`, `class ${scores.indexOf(Math.max(...scores))}`];
    };
  });

export const wide = (rows: number, cols: number) =>
  table(`wide-${cols}`, rows, () => {
    const { X, y } = generate({ rows, cols, loss: 'squared' });
    return (row) => [...rowOf(X, row), y[row].toFixed(4)];
  });

/** Six numbers, one of them with blanks, three categories of 5 to 500 levels, and a date. */
export const mixed = (rows: number) =>
  table('mixed', rows, () => {
    const random = new Random(1);
    return () => {
      const numbers = Array.from({ length: 6 }, (_, j) => (10 ** (j % 3) * random.normal()).toFixed(2));
      const levels = [5, 50, 500].map((count) => Math.floor(count * random.uniform() ** 2));
      const day = random.below(1000);
      const effects = [...numbers.map((x, j) => Number(x) / 10 ** (j % 3)), ...levels.map(Math.sin), day / 500];
      if (random.below(20) === 0) numbers[0] = '';
      const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
      const y = effects.reduce((sum, effect) => sum + effect, random.normal());
      return [...numbers, ...levels.map((level) => `level ${level}`), date, y.toFixed(3)];
    };
  });

/** Two numbers, a category, a date, and a text of three words from 2,000, whose frequencies fall with their rank. */
export const withText = (rows: number) =>
  table('with-text', rows, () => {
    const random = new Random(1);
    const letter = () => String.fromCharCode(97 + random.below(26));
    const words = Array.from({ length: 2000 }, () => Array.from({ length: 3 + random.below(4) }, letter).join(''));
    return () => {
      const [size, age, town, day] = [random.normal(), random.below(80), random.below(200), random.below(1000)];
      const ranks = [0, 1, 2].map(() => Math.floor(words.length ** random.uniform()));
      const y = [town, ...ranks].reduce((sum, k) => sum + Math.sin(k), size + age / 40 + day / 500 + random.normal());
      const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
      return [size.toFixed(2), age, `town${town}`, date, ranks.map((k) => words[k]).join(' '), y.toFixed(2)];
    };
  });

export function repeated(name: string, copies: number): string {
  const path = cachePath('commands', 'repeated.svm');
  writeFileSync(path, Buffer.concat(Array(copies).fill(unpacked(name))));
  return path;
}
