// Generated rows of ten classes. They are sorted by class and drift along the file, which is the worst order for a stream.
import { Random } from '../../src/data/random.js';
import { dot } from '../../src/linalg/vector.js';

export const CLASSES = 10;

export interface Recipe {
  rows: number;
  cols: number;
  /** Of a sparse row: the words that are drawn for it. */
  words?: number;
}

export const classOf = ({ rows }: Recipe, row: number): number => Math.floor((CLASSES * row) / rows);

/** Gives the function that writes a row of about unit length, with neighbouring columns correlated at 0.7. */
export function embeddings(recipe: Recipe): (row: number, out: Float32Array) => void {
  const { rows, cols } = recipe;
  const random = new Random(1);
  const direction = (length: number) =>
    Float64Array.from({ length: cols }, () => (length * random.normal()) / Math.sqrt(cols));
  const [means, drift] = [Array.from({ length: CLASSES }, () => direction(1.6)), direction(1)];
  const scales = drift.map(() => (0.5 + random.uniform()) / Math.sqrt(cols));
  return (row, out) => {
    const mean = means[classOf(recipe, row)];
    const time = Math.sin((50 * row) / rows) + row / rows;
    for (let j = 0, noise = random.normal(); j < cols; j++) {
      noise = 0.7 * noise + 1.75 * (random.uniform() + random.uniform() - 1);
      out[j] = scales[j] * (noise + mean[j] + time * drift[j]);
    }
  };
}

/** Gives the function that draws a text: its words, ascending, under Zipf's law, and their tf-idf at unit length. */
export function texts(recipe: Recipe): (row: number) => { indices: Int32Array; values: Float64Array } {
  const { rows, cols, words = 0 } = recipe;
  const random = new Random(1);
  const logCols = Math.log(cols + 1);
  return (row) => {
    const drawn = new Int32Array(Math.ceil(words * (0.3 + 1.4 * random.uniform()))).map(() => {
      const rank = Math.floor(Math.exp(logCols * random.uniform())) - 1;
      // A few words are those of the class, or of the time.
      const kind = random.uniform();
      const own = kind < 0.12 ? classOf(recipe, row) : kind < 0.15 ? Math.floor((37 * row) / rows) % CLASSES : -1;
      return own < 0 ? rank : Math.min(rank - (rank % CLASSES) + own, cols - 1);
    });
    const indices = drawn.sort().filter((word, k) => word !== drawn[k - 1]);
    const values = new Float64Array(indices).map((word) => (1 + Math.log(1 + word / 20)) * (1 + random.uniform()));
    const length = Math.sqrt(dot(values, values));
    return { indices, values: values.map((value) => Math.ceil((1e4 * value) / length) / 1e4) };
  };
}
