// A model in the making: its terms, each with a Gaussian prior on its weights, and their fit to some of the rows.
import type { Pacer } from '../../compute/pacer.js';
import type { Matrix } from '../../data/matrix.js';
import type { Design } from '../../data/row-source.js';
import { gather, sum } from '../../linalg/vector.js';
import { type Nuisance, sampleOf } from '../../problem/joint-loss.js';
import type { Loss } from '../../problem/loss.js';
import { Penalty } from '../../problem/penalty.js';
import { addOffsets, type Problem } from '../../problem/problem.js';
import { separable } from '../../problem/regularizers/separable.js';
import type { Settings } from '../../solvers/report.js';
import type { Session, SessionOptions } from '../../solvers/session.js';
import { assemble, type Block } from '../../tables/encoding/blocks.js';
import type { Term } from '../../tables/encoding/encoding.js';
import { marginsAt, rowLengths } from '../prediction/scores.js';
import { withSession } from '../training/solver.js';
import type { Coordinate } from './axes.js';

/** Neighbouring features whose weights share a prior. It is known by its `key` from one fit to the next. */
export interface Layer {
  readonly key: string;
  readonly width: number;
  /** Its l2 penalty times the number of rows, which stays the same as rows are added; and each feature's factor in that. */
  readonly precision: number;
  readonly factors?: Float64Array;
  /** The sign that its weights are held to. */
  readonly sign?: number;
}

/** A term of a table with its features, or else all of a matrix. */
export interface Part {
  readonly term?: Term;
  readonly features: Block[] | ((rows: Int32Array) => Promise<Matrix>);
  readonly layers: Layer[];
  /** Of a curve or a pair. */
  readonly coordinates?: Coordinate[];
  /** Set if its strength is found from held-out rows alone. */
  readonly isRidge?: boolean;
}

export interface Fit {
  readonly parts: Part[];
  readonly point: Float64Array;
  readonly nuisance?: Nuisance;
}

/** The rows that the search sees, as the loss has them. */
export type Outcomes = Omit<Problem, 'X'>;

export function outcomesOf(all: Outcomes, rows: Int32Array): Outcomes {
  const { targets, outputs, weights, offsets } = all;
  return {
    ...all,
    targets: gather(targets, rows, outputs),
    weights: weights && gather(weights, rows),
    offsets: offsets && gather(offsets, rows),
  };
}

export const layersOf = (parts: Part[]): Layer[] => parts.flatMap(({ layers }) => layers);

/** The same features under other precisions. */
export function withPrecisions(parts: Part[], precisionOf: (layer: Layer, part: Part) => number): Part[] {
  return parts.map((part) => ({
    ...part,
    layers: part.layers.map((layer) => ({ ...layer, precision: precisionOf(layer, part) })),
  }));
}

/** Each layer with its weights, by its key. */
export type Weights = Map<string, Layer & { weights: Float64Array }>;

export function weightsByKey({ parts, point }: Fit, outputs: number): Weights {
  let end = 0;
  return new Map(
    layersOf(parts).map((layer) => {
      end += layer.width * outputs;
      return [layer.key, { ...layer, weights: point.subarray(end - layer.width * outputs, end) }];
    }),
  );
}

/** A fit's weights as a point of other parts. New layers start at zero. */
export function carriedOver(from: Fit, parts: Part[], outputs: number): Float64Array {
  const [known, layers] = [weightsByKey(from, outputs), layersOf(parts)];
  const point = new Float64Array(layers.reduce((total, { width }) => total + width, 1) * outputs);
  let at = 0;
  for (const { key, width } of layers) {
    point.set(known.get(key)?.weights ?? [], at);
    at += width * outputs;
  }
  point.set(from.point.subarray(-outputs), at);
  return point;
}

/** The options of `fit` that the priors come to, for so many rows. */
export function priorOf(parts: Part[], rows: number) {
  const layers = layersOf(parts);
  const byFeature = (value: (layer: Layer, k: number) => number) =>
    Float64Array.from(layers.flatMap((layer) => Array.from({ length: layer.width }, (_, k) => value(layer, k))));
  const least = layers.reduce((weakest, { precision }) => Math.min(weakest, precision), Infinity);
  const isEven = layers.every(({ precision, factors }) => precision === least && !factors);
  const bound = (side: number) =>
    layers.some(({ sign }) => sign === side)
      ? byFeature(({ sign }) => (sign === side ? 0 : -side * Infinity))
      : undefined;
  return {
    l2: least / rows,
    l2Factors: isEven ? undefined : byFeature(({ precision, factors }, k) => (precision / least) * (factors?.[k] ?? 1)),
    lower: bound(1),
    upper: bound(-1),
  };
}

export function penaltyOf({ l2, l2Factors, lower, upper }: ReturnType<typeof priorOf>, outputs: number): Penalty {
  const spread = (values: Float64Array) =>
    new Float64Array(values.length * outputs).map((_, v) => values[Math.floor(v / outputs)]);
  const box = { l1: 0, lower: lower ? spread(lower) : -Infinity, upper: upper ? spread(upper) : Infinity };
  return new Penalty(separable(box), l2, undefined, l2Factors && spread(l2Factors));
}

/** Some of those rows. It keeps the matrix of the parts that it saw last. */
export class Rows {
  #last?: { features: Part['features'][]; X: Matrix };

  /** `list` has their places among the rows that the search sees. */
  constructor(
    readonly outcomes: Outcomes,
    readonly list: Int32Array,
    private readonly pacer: Pacer,
  ) {}

  /** The same rows under another loss. */
  under(loss: Loss): Rows {
    const rows = new Rows({ ...this.outcomes, loss }, this.list, this.pacer);
    rows.#last = this.#last;
    return rows;
  }

  async matrixOf(parts: Part[]): Promise<Matrix> {
    const features = parts.map((part) => part.features);
    const last = this.#last;
    if (last?.features.length === features.length && last.features.every((it, k) => it === features[k])) return last.X;
    this.#last = undefined;
    const [first] = features;
    const blocks = features.flat() as Block[];
    // A column's own numbers may be of any size, but all other features are about 1.
    const isRough = blocks.every(({ kind }) => kind !== 'values');
    const X = await (typeof first === 'function'
      ? first(this.list)
      : this.pacer.run(assemble(blocks, this.list.length, this.list, isRough)));
    this.#last = { features, X };
    return X;
  }

  /** With the offsets. */
  async marginsOf({ parts, point }: Fit): Promise<Float64Array> {
    const { outputs, offsets, normalizeRows } = this.outcomes;
    const X = await this.matrixOf(parts);
    return addOffsets(marginsAt(X, point, outputs, normalizeRows ? rowLengths(X) : undefined), outputs, offsets);
  }

  /** The mean loss, under the rows' weights. */
  async lossOf(fit: Fit, loss: Pick<Loss, 'evaluate' | 'joint'> = this.outcomes.loss): Promise<number> {
    const { targets, outputs, weights } = this.outcomes;
    const margins = await this.marginsOf(fit);
    if (loss.joint) return loss.joint(sampleOf(this.outcomes))(margins).value;
    let total = 0;
    for (let t = 0; t < this.list.length; t++)
      total += (weights?.[t] ?? 1) * loss.evaluate(margins, targets, t * outputs, outputs);
    return total / (weights ? sum(weights) : this.list.length);
  }

  /** Loads some parts' features for the length of `use`, which may fit them under any strengths. */
  async withFits<T>(
    parts: Part[],
    { where, settings }: { where: SessionOptions; settings: Settings },
    use: (fit: (parts: Part[], from?: Fit) => Promise<Fit>) => Promise<T>,
  ): Promise<T> {
    const { outputs } = this.outcomes;
    const X: Design = await this.matrixOf(parts);
    const penaltyFor = (own: Part[]) => penaltyOf(priorOf(own, this.list.length), outputs);
    const fitWith = (session: Session) => async (own: Part[], from?: Fit) => {
      const start = from && { point: carriedOver(from, own, outputs) };
      const { point, report, nuisance } = await session.solve(penaltyFor(own), settings, start);
      if (report.stoppedBy === 'aborted') throw where.signal?.reason;
      return { parts: own, point, nuisance };
    };
    const job = { problem: { ...this.outcomes, X }, penalty: penaltyFor(parts), where, isPath: false };
    return withSession(job, (session) => use(fitWith(session)));
  }
}
