// Dense data with classes: real images, and generated stand-ins for a network's embeddings. Both hold float32 values.
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Random } from '../../src/data/random.js';
import { refuse } from './choose.js';
import type { Dataset } from './generate.js';
import { normalizeRows } from './unit-rows.js';

/** The first rows of Xiao, Rasul and Vollgraf's Fashion-MNIST. */
export interface Images {
  images: number;
  positive?: number[];
}

export interface Embeddings {
  rows: number;
  cols: number;
  classes: number;
}

const FASHION = '/usr/share/datasets/fashion-mnist';
const PIXELS = 28 * 28;

export function twoClasses(labels: Float64Array, positive?: number[]): Float64Array {
  return positive ? labels.map((label) => (positive.includes(label) ? 1 : -1)) : labels;
}

export function readImages({ images: rows, positive }: Images): Dataset {
  if (!existsSync(FASHION)) refuse('The benchmark needs: apt-get install dataset-fashion-mnist');
  const [pixels, labels] = ['images-idx3', 'labels-idx1'].map((name) =>
    gunzipSync(readFileSync(`${FASHION}/train-${name}-ubyte.gz`)),
  );
  const values = new Float64Array(rows * PIXELS).map((_, at) => Math.fround(pixels[16 + at] / 255));
  return {
    X: { rows, cols: PIXELS, values },
    y: twoClasses(Float64Array.from(labels.subarray(8, 8 + rows)), positive),
  };
}

/** Rounds of rotations, each between random pairs of coordinates. */
function randomRotation(cols: number, random: Random): (row: Float64Array) => void {
  const rounds = Array.from({ length: 2 * Math.ceil(Math.log2(cols)) }, () =>
    random.shuffle(Int32Array.from({ length: cols }, (_, j) => j)),
  );
  return (row) => {
    for (const order of rounds) {
      for (let k = 1; k < cols; k += 2) {
        const [a, b] = [row[order[k - 1]], row[order[k]]];
        row[order[k - 1]] = 0.8 * a + 0.6 * b;
        row[order[k]] = 0.8 * b - 0.6 * a;
      }
    }
  };
}

/** Unit rows about a common direction. The k-th principal direction has the variance 1/k, and classes overlap. */
export function embeddings({ rows, cols, classes }: Embeddings): Dataset {
  const random = new Random(rows + cols + classes);
  const normals = (length: number) => new Float64Array(length).map(() => random.normal());
  const [common, centres, rotate] = [normals(cols), normals(classes * cols), randomRotation(cols, random)];
  const y = new Float64Array(rows).map((_, i) => i % classes);
  const X = { rows, cols, values: normals(rows * cols) };
  for (const [i, label] of y.entries()) {
    const row = X.values.subarray(i * cols, (i + 1) * cols);
    for (let j = 0; j < cols; j++) row[j] = (row[j] + common[j] + centres[label * cols + j] / 4) / Math.sqrt(j + 1);
    rotate(row);
  }
  normalizeRows(X);
  return { X: { ...X, values: X.values.map(Math.fround) }, y };
}
