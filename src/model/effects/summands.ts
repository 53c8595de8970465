// A model's score as a sum with one summand for each column, part of a date, and pair. An encoding may have several terms for
// one of those, and one term for all the parts of a date.
import { type Axis, categoryAxis } from '../../tables/encoders/basis.js';
import { axisName } from '../../tables/encoders/curve.js';
import { dateEncoder } from '../../tables/encoders/date.js';
import { type PlacedTerm, type Term, termsIn } from '../../tables/encoding/encoding.js';
import type { Model } from '../model.js';
import { featureName } from '../prediction/named-weights.js';

/** The features `first` ≤ j < `end`. Where they are functions of a number or a category, they are told as a curve's are. */
export interface Piece {
  first: number;
  end: number;
  term?: Term;
  axes: Axis[];
  layers: number[][];
  /** Of a pair: the summand of each axis's own. */
  sides?: Summand[];
}

export interface Summand {
  name: string;
  columns: string[];
  /** A bag has many features and no axis: a text, tags, a list, or all of a wide matrix. */
  kind: 'line' | 'curve' | 'categories' | 'pair' | 'bag';
  /** A column that is only in pairs has none. */
  pieces: Piece[];
  /** Of a column: the axis on which its grid lies, and whether its cells must be read, as the features do not give them. */
  axis?: Axis;
  isRead?: boolean;
  /** The categories of all its terms. */
  categories: string[];
  /** Of a pair. */
  sides?: Summand[];
}

/** A matrix with weights on more features than this is one bag. */
const MOST_LINES = 1000;
const YEAR = 365.25 * 24 * 3600e3;

const lineAxis = (of: Axis['of'], knots: number[], fill: number): Axis => ({
  of,
  knots,
  ends: 'open',
  fill,
  centres: [0, 0],
});

const along = (axis: Axis, first: number, width = 1): Piece => ({
  first,
  end: first + width,
  axes: [axis],
  layers: [[0]],
});

class Summands {
  readonly #byKey = new Map<string | number, Summand>();
  readonly #names = new Set<string>();

  get all(): Summand[] {
    return [...this.#byKey.values()];
  }

  /** Two summands never share a name, though a column may be named like a pair. */
  get(key: unknown[] | number, wanted: string, kind: Summand['kind'], columns: string[]): Summand {
    const id = typeof key === 'number' ? key : JSON.stringify(key);
    const known = this.#byKey.get(id);
    if (known) return known;
    let name = wanted;
    for (let copy = 2; this.#names.has(name); copy++) name = `${wanted} (${copy})`;
    this.#names.add(name);
    const made: Summand = { name, columns, kind, pieces: [], categories: [] };
    this.#byKey.set(id, made);
    return made;
  }

  of(axis: Axis, column: string, isRead = false): Summand {
    const { of } = axis;
    const name = axisName(axis);
    const summand = this.get([column, name, of.role], name, of.role === 'category' ? 'categories' : 'line', [column]);
    if (isRead && summand.kind === 'line') Object.assign(summand, { kind: 'curve', axis });
    summand.axis ??= axis;
    summand.isRead ||= isRead;
    if (of.role === 'category') summand.categories = [...new Set(summand.categories.concat(of.categories))];
    return summand;
  }

  add({ term, first, end }: PlacedTerm): void {
    const columns = term.columns ?? [term.name];
    const put = (piece: Piece) => this.of(piece.axes[0], columns[0], term.role === 'curve').pieces.push(piece);
    if (term.role === 'number') put(along(lineAxis(term, [0, 1], term.fill), first));
    else if (term.role === 'category') put(along(categoryAxis(term), first, end - first));
    else if (term.role === 'date') {
      const { origin, name } = term;
      const labels = dateEncoder.names(term, false).map((it) => it.slice(it.lastIndexOf('=') + 1));
      let at = Number(origin !== null);
      if (origin !== null) put(along(lineAxis(term, [origin, origin + YEAR], 0), first));
      for (const part of ['weekday', 'month', 'hour'] as const) {
        const categories = labels.slice(at, at + term[`${part}s`].length);
        const axis = categoryAxis({ name: `${name}:${part}`, role: 'category', categories, fill: null });
        if (categories.length > 0) put(along(axis, first + at, categories.length));
        at += categories.length;
      }
    } else if (term.role !== 'curve')
      this.get([columns], columns.join(', '), 'bag', columns).pieces.push({ first, end, term, axes: [], layers: [] });
    else if (term.axes.length === 1) put({ first, end, axes: term.axes, layers: term.layers });
    else {
      const sides = term.axes.map((axis, k) => this.of(axis, columns[k], true));
      const names = sides.map(({ name }) => name);
      const pair = this.get(['pair', [...names].sort()], names.join(' × '), 'pair', [...new Set(columns)]);
      pair.sides ??= sides;
      pair.pieces.push({ first, end, axes: term.axes, layers: term.layers, sides });
    }
  }
}

/** The features that have a weight, unless they are too many. */
function weighted({ weights }: Model): number[] | undefined {
  if (weights.some(({ indices }) => indices.length > MOST_LINES)) return undefined;
  const features = new Set(weights.flatMap(({ indices }) => indices));
  return features.size > MOST_LINES ? undefined : [...features].sort((a, b) => a - b);
}

export function summandsOf(model: Model): Summand[] {
  const found = new Summands();
  for (const term of termsIn(model.encoding)) found.add(term);
  if (model.encoding) return found.all;
  const features = weighted(model);
  if (!features)
    found.get([], 'features', 'bag', []).pieces.push({ first: 0, end: model.features, axes: [], layers: [] });
  for (const feature of features ?? []) {
    const name = labelOf(model, feature);
    const axis = lineAxis({ name, role: 'number', fill: 0 }, [0, 1], 0);
    Object.assign(found.get(feature, name, 'line', [name]), { axis, pieces: [along(axis, feature)] });
  }
  return found.all;
}

export const labelOf = (model: Model, feature: number): string =>
  `${model.featureNames ? '' : 'feature '}${featureName(model, feature)}`;
