// The functional ANOVA of a model (Hoeffding, 1948). A pair, averaged over one of its columns, is a function of the other, and
// is moved into that one's curve. A curve is then the model's partial dependence (Friedman, 2001), so that of a monotone column
// stays monotone. What one summand gains another loses, and so they add up to the score whatever the averages are.
import { type CsrMatrix, isSparse, type Matrix } from '../../data/matrix.js';
import { rowStart } from '../../data/row-source.js';
import { finish } from '../../data/work.js';
import { type Axis, positionOf, valueAtPosition } from '../../tables/encoders/basis.js';
import { valuesOn } from '../../tables/encoders/curve.js';
import { type Encoding, termsIn } from '../../tables/encoding/encoding.js';
import { noFindings } from '../../tables/encoding/findings.js';
import { matchColumns } from '../../tables/encoding/match.js';
import { missingTokens } from '../../tables/hints.js';
import { type Column, emptyColumn, type Table } from '../../tables/table.js';
import type { Model } from '../model.js';
import { rowLengths, weightOf } from '../prediction/scores.js';
import {
  averaged,
  featuresAt,
  keyOf,
  productOfRow,
  type Shape,
  type Spread,
  shapeOf,
  weightsBetween,
} from './shapes.js';
import type { Piece, Summand } from './summands.js';

/** A main effect, and the places of the pair that it leaves and of the column that it joins. */
export interface Move {
  from: number;
  to: number;
  shape: Shape;
}

/** `shapeFor` and `power` are for variances in place of weights. */
export function movesOf(
  summands: Summand[],
  spreadOf: (column: Summand) => Spread,
  shapeFor: (piece: Piece) => Shape,
  power = 1,
): Move[] {
  return summands.flatMap(({ pieces }, from) =>
    pieces.flatMap((piece) => {
      const { sides } = piece;
      if (!sides) return [];
      const pair = shapeFor(piece);
      return sides.map((own, side) => ({
        from,
        to: summands.indexOf(own),
        shape: averaged(pair, side, sides[1 - side], spreadOf(sides[1 - side]), power),
      }));
    }),
  );
}

/** A table that has been encoded already, and so has the columns that it needs. */
export class TableReader {
  readonly #columns: Map<string, Column>;
  readonly #context;

  constructor(encoding: Encoding, table: Table) {
    const { places } = matchColumns(encoding, termsIn(encoding), table, () => true);
    this.#columns = new Map(encoding.columns.map(({ name }, k) => [name, table.columns[places[k]]]));
    this.#context = { ...noFindings(), table, missing: missingTokens(encoding.missing, table.hints?.missing) };
  }

  column(name: string): Column {
    return this.#columns.get(name) ?? emptyColumn(name, this.#context.table.rows);
  }

  /** Each row's value or its category's place, or NaN. A value that wraps round is brought into its first turn. */
  values({ axis: given, categories, columns }: Summand): Float64Array {
    const axis = given as Axis;
    const of = axis.of.role === 'category' ? { ...axis.of, categories } : axis.of;
    const values = finish(valuesOn({ of, part: axis.part }, this.column(columns[0]), this.#context));
    if (of.role === 'category') return values.map((place) => (place < 0 ? Number.NaN : place));
    const inTurn = (value: number) => Math.round(1e6 * valueAtPosition(axis, positionOf(axis, value))) / 1e6;
    return axis.ends === 'wrap' ? values.map(inTurn) : values;
  }
}

/** Gives the place of the summand that has a feature, or −1. */
export function ownersOf({ encoding, features }: Model, summands: Summand[]): (feature: number) => number {
  if (!encoding && summands[0]?.kind === 'bag') return (feature) => (feature < features ? 0 : -1);
  if (!encoding && features > 2 ** 20) {
    const places = new Map(summands.map(({ pieces }, k) => [pieces[0].first, k]));
    return (feature) => places.get(feature) ?? -1;
  }
  const owners = new Int32Array(features).fill(-1);
  for (const [k, { pieces }] of summands.entries()) for (const { first, end } of pieces) owners.fill(k, first, end);
  return (feature) => owners[feature] ?? -1;
}

/** The rows as the weights see them. */
export function scaledRows({ options }: Model, X: Matrix): Matrix {
  if (!options.normalizeRows) return X;
  const [lengths, values] = [rowLengths(X), new Float64Array(X.values)];
  for (let row = 0, at = 0; row < X.rows; row++)
    for (const end = isSparse(X) ? X.indptr[row + 1] : (row + 1) * X.cols; at < end; at++) values[at] /= lengths[row];
  return { ...X, values };
}

/** What each summand adds to the scores of some rows, before it is centred. */
export class Contributions {
  readonly #ownerOf: (feature: number) => number;
  readonly #moves: (Move & { X: CsrMatrix })[];
  readonly #found: Float64Array;
  /** Each output's weights in full, where the rows have enough entries to pay for that. */
  readonly #full?: Float64Array[];
  readonly #isOneBag: boolean;

  constructor(
    private readonly model: Model,
    summands: Summand[],
    private readonly X: Matrix,
    spreadOf: (column: Summand) => Spread,
    valuesOf: (column: Summand) => Float64Array,
  ) {
    this.#ownerOf = ownersOf(model, summands);
    this.#found = new Float64Array(summands.length);
    if (8 * X.values.length > model.features)
      this.#full = model.weights.map((own) => weightsBetween(own, 0, model.features));
    this.#isOneBag = !model.encoding && summands[0]?.kind === 'bag' && X.cols <= model.features;
    const [values, features] = [[] as Float64Array[], new Map<string, CsrMatrix>()];
    this.#moves = movesOf(summands, spreadOf, (piece) => shapeOf(piece, model.weights)).map(({ from, to, shape }) => {
      values[to] ??= valuesOf(summands[to]);
      // A column's pairs mostly have the same functions of it.
      const key = `${to} ${keyOf(shape.axes[0], shape.layers)}`;
      if (!features.has(key)) features.set(key, featuresAt(shape, [summands[to]], [values[to]]));
      return { from, to, shape, X: features.get(key) as CsrMatrix };
    });
  }

  /** The list is overwritten by the next call. */
  of(row: number, output: number): Float64Array {
    const { X } = this;
    const { values } = X;
    const found = this.#found.fill(0);
    const ownerOf = this.#ownerOf;
    const full = this.#full?.[output];
    if (full && this.#isOneBag) return found.fill(productOfRow(X, row, full));
    const indices = isSparse(X) ? X.indices : undefined;
    const start = rowStart(X, row);
    for (let at = start, end = rowStart(X, row + 1); at < end; at++) {
      const feature = indices ? indices[at] : at - start;
      const owner = ownerOf(feature);
      if (owner >= 0)
        found[owner] += values[at] * (full ? full[feature] : weightOf(this.model.weights[output], feature));
    }
    for (let k = 0; k < this.#moves.length; k++) {
      const move = this.#moves[k];
      const value = productOfRow(move.X, row, move.shape.weights[output]);
      found[move.from] -= value;
      found[move.to] += value;
    }
    return found;
  }
}
