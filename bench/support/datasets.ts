// Public and generated data, kept as raw little-endian arrays that R and Python read as quickly as Node does.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type CsrMatrix, isSparse, type Matrix } from '../../src/data/matrix.js';
import { readDataFile } from '../../src/io/read-file.js';
import { cachePath, fingerprint, remembered } from './cache.js';
import { refuse, type Shrink } from './choose.js';
import { type Embeddings, embeddings, type Images, readImages, twoClasses } from './dense-data.js';
import { type Dataset, generate, type Recipe } from './generate.js';
import { normalizeRows } from './unit-rows.js';

export interface PublicSource {
  file: string;
  /** The labels that become +1, while the others become −1. Without it the labels stay as they are. */
  positive?: number[];
  unitRows?: boolean;
  /** Weighs each count by its word's rarity, as scikit-learn's TfidfTransformer does, and scales the rows. */
  tfidf?: boolean;
}

export type Source = PublicSource | Recipe | Images | Embeddings;

export const counts = (set: string, positive?: number[]) => ({ file: `${set}.svm.gz`, positive });
export const tfidf = (set: string, positive?: number[]) => ({ ...counts(set, positive), tfidf: true });
export const unitRows = (set: string, positive?: number[]) => ({ ...counts(set, positive), unitRows: true });
/** Fashion-MNIST's T-shirts, pullovers, coats and shirts. */
export const TOPS = [0, 2, 4, 6];

/** A public file stays whole. */
export function shrunk<Kind extends Source>(source: Kind, shrink: Shrink): Kind {
  if ('images' in source) return { ...source, images: shrink(source.images) };
  return 'rows' in source ? { ...source, rows: shrink(source.rows) } : source;
}

/** `folder` holds y.bin and values.bin (float64, by rows), and for a sparse matrix indptr.bin and indices.bin (int32). */
export interface Stored {
  folder: string;
  rows: number;
  cols: number;
}

export function publicFile(name: string): string {
  const folder = process.env.SVRG_DATA ?? refuse(`${name} is public data: set SVRG_DATA to the folder that holds it`);
  const path = join(folder, name);
  return existsSync(path) ? path : refuse(`${path} is missing: check SVRG_DATA`);
}

/** As a user would hold it: dense if most entries are set. */
function inNaturalLayout(X: Matrix): Matrix {
  const { rows, cols } = X;
  if (!isSparse(X) || X.indptr[rows] < (rows * cols) / 2) return X;
  const values = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++)
    for (let at = X.indptr[i]; at < X.indptr[i + 1]; at++) values[i * cols + X.indices[at]] = X.values[at];
  return { rows, cols, values };
}

function weighByRarity({ rows, cols, indices, values }: CsrMatrix): void {
  const counts = new Float64Array(cols);
  for (const j of indices) counts[j]++;
  for (const [at, j] of indices.entries()) values[at] *= 1 + Math.log((1 + rows) / (1 + counts[j]));
}

async function readPublic({ file, positive, unitRows, tfidf }: PublicSource): Promise<Dataset> {
  const data = await readDataFile(publicFile(file));
  if (data.kind !== 'matrix' || !(data.y instanceof Float64Array)) throw new Error(`${file} is not LIBSVM data`);
  const X = inNaturalLayout({ ...data.X, values: new Float64Array(data.X.values) });
  if (tfidf && isSparse(X)) weighByRarity(X);
  if (unitRows || tfidf) normalizeRows(X);
  return { X, y: twoClasses(data.y, positive) };
}

async function make(source: Source): Promise<Dataset> {
  if ('file' in source) return readPublic(source);
  if ('images' in source) return readImages(source);
  return 'classes' in source ? embeddings(source) : generate(source);
}

export function store(source: Source): Promise<Stored> {
  return remembered('data', source, async () => {
    const { X, y } = await make(source);
    const arrays = { y, values: X.values, ...(isSparse(X) && { indptr: X.indptr, indices: X.indices }) };
    const folder = cachePath('data', fingerprint(...Object.values(arrays)));
    mkdirSync(folder, { recursive: true });
    for (const [name, array] of Object.entries(arrays)) writeFileSync(join(folder, `${name}.bin`), array);
    return { folder, rows: X.rows, cols: X.cols };
  });
}

/** A file's bytes in a buffer of their own: Node pools those of small files. */
function readBuffer(path: string): ArrayBuffer {
  const { buffer, byteOffset, length } = readFileSync(path);
  return buffer.byteLength === length ? buffer : buffer.slice(byteOffset, byteOffset + length);
}

export function retrieve({ folder, rows, cols }: Stored): Dataset {
  const read = (name: string) => readBuffer(join(folder, `${name}.bin`));
  const dense = { rows, cols, values: new Float64Array(read('values')) };
  const y = new Float64Array(read('y'));
  if (!existsSync(join(folder, 'indptr.bin'))) return { X: dense, y };
  return { X: { ...dense, indptr: new Int32Array(read('indptr')), indices: new Int32Array(read('indices')) }, y };
}

/** As a user holds it: dense values are float32, unless that would round them. `oneHot` gives a target for each class. */
export function userData(stored: Stored, oneHot = false) {
  const { X, y } = retrieve(stored);
  const isNarrow = !isSparse(X) && X.values.every((value) => value === Math.fround(value));
  const matrix = isNarrow ? { ...X, values: Float32Array.from(X.values) } : X;
  if (!oneHot) return { X: matrix, y };
  const classes = [...new Set(y)].sort((a, b) => a - b);
  const values = new Float64Array(X.rows * classes.length);
  for (const [i, label] of y.entries()) values[i * classes.length + classes.indexOf(label)] = 1;
  return { X: matrix, y: { rows: X.rows, cols: classes.length, values } };
}
