// The curves, categories and pairs that a model may have, and the parts that a choice of their layers makes.
import { axisName, type CurveTerm, curveBlock, layerWidth } from '../../tables/encoders/curve.js';
import { type Coordinate, forPairs } from './axes.js';
import type { Part } from './design.js';
import { Bins } from './evidence.js';

/** One level of a curve, or one product of two levels. `depth` is 0 for a term's coarsest. */
export interface Option {
  readonly candidate: Candidate;
  readonly key: string;
  readonly levels: number[];
  readonly depth: number;
  readonly width: number;
  /** What it costs the solver, in entries a row. */
  readonly cost: number;
}

/** So many features cost as much as one more entry in each row. */
const FEATURES_AN_ENTRY = 25;

export const nameOf = (coordinates: Coordinate[]): string => coordinates.map(({ axis }) => axisName(axis)).join(' × ');

export class Candidate {
  readonly coordinates: Coordinate[];
  readonly isPair: boolean;
  #options?: Option[];

  /** One that `isWanted` has been asked for by name, and keeps a layer whatever the rows say. */
  constructor(
    readonly bins: Bins[],
    readonly isWanted = false,
  ) {
    this.coordinates = bins.map(({ coordinate }) => coordinate);
    this.isPair = bins.length > 1;
  }

  get options(): Option[] {
    const axes = this.coordinates.map(({ axis }) => axis);
    const [first, second] = this.coordinates.map(({ levels }) => levels);
    const name = JSON.stringify(axes.map(({ of, part }) => [of.name, part]));
    const optionAt = (levels: number[]): Option => {
      const depth = levels.reduce((sum, level, k) => sum + Math.max(level - Number(axes[k].ends === 'wrap'), 0), 0);
      const width = layerWidth(axes, levels);
      return {
        candidate: this,
        key: `${name} ${levels}`,
        levels,
        depth,
        width,
        cost: 1 + (second ? width / FEATURES_AN_ENTRY : 0),
      };
    };
    this.#options ??= first.flatMap((a) => (second ? second.map((b) => optionAt([a, b])) : optionAt([a])));
    return this.#options;
  }
}

/** The bins of a curve's histogram and of a pair's, along each axis. A pair's levels go as deep as its bins. */
const BINS = { curve: 2048, pair: 32, depth: 5 };
/** The most pairs that are looked at, and the most rows times outputs that a round sums over for them. */
const SCREENED = { pairs: 1500, work: 2e8 };

export const curvesOn = (coordinates: Coordinate[], rows: Int32Array): Candidate[] =>
  coordinates.map((coordinate) => new Candidate([new Bins(coordinate, rows, BINS.curve)]));

/** The pairs among as many of the first coordinates as can be afforded, or else those of the `listed` pairs of columns. */
export function pairsOn(ranked: Coordinate[], rows: Int32Array, outputs: number, listed?: string[][]): Candidate[] {
  const hasBaseline = ranked.every(({ direction }) => !direction);
  const affordable = Math.sqrt(2 * Math.min(SCREENED.pairs, SCREENED.work / rows.length / outputs)) + 2;
  const bins = ranked
    .filter(({ axis }, k) => (listed ? listed.flat().includes(axis.of.name) : k < affordable))
    .map((coordinate) => forPairs(coordinate, BINS.depth, hasBaseline))
    .flatMap((coordinate) => (coordinate.levels.length > 0 ? new Bins(coordinate, rows, BINS.pair) : []));
  if (!listed) return bins.flatMap((first, k) => bins.slice(k + 1).map((second) => new Candidate([first, second])));
  const distinct = new Map(listed.map((pair) => [JSON.stringify(pair.toSorted()), pair]));
  return [...distinct.values()].flatMap((pair) => {
    const [left, right] = pair.map((name) => bins.filter(({ coordinate }) => coordinate.axis.of.name === name));
    return left.flatMap((first, a) => right.map((second, b) => new Candidate([first, second], a + b === 0)));
  });
}

export function curvePart(coordinates: Coordinate[], levels: number[][], layers: Part['layers']): Part {
  const axes = coordinates.map(({ axis }) => axis);
  const columns = axes.map(({ of }) => of.name);
  const term: CurveTerm = { name: nameOf(coordinates), role: 'curve', columns, axes, layers: levels };
  const positions = coordinates.map((it) => it.positions);
  return { term, layers, coordinates, features: [curveBlock(term, positions)] };
}

/** `precisions` has one for each chosen layer, by its key. */
export function partsOf(candidates: Candidate[], precisions: Map<string, number>): Part[] {
  return candidates.flatMap(({ options, coordinates }) => {
    const chosen = options.filter(({ key }) => precisions.has(key));
    const layers = chosen.map(({ key, width }) => ({ key, width, precision: precisions.get(key) as number }));
    const levels = chosen.map((option) => option.levels);
    return chosen.length > 0 ? [curvePart(coordinates, levels, layers)] : [];
  });
}
