// How large each feature is in a typical row. A weight matters by its product with that.
import { forEachInRow, type Matrix } from '../../data/matrix.js';
import type { Model } from '../../model/model.js';
import { rowLengths } from '../../model/prediction/scores.js';
import { termsIn } from '../../tables/encoding/encoding.js';

/** From a text's factors and the idf that they came from, which tells in what share of the rows each feature occurs. */
function sizesInText(factors: number[], idfOf: (factor: number) => number): number[] {
  const squares = factors.map((factor) => factor ** 2 * Math.exp(1 - idfOf(factor)));
  const length = squares.reduce((sum, square) => sum + square, 0);
  return squares.map((square) => Math.sqrt(square / length) || 0);
}

/** A feature is credited with one more row than it has, since one that these rows lack may turn up in others. */
function sizesInRows({ features, options }: Model, X: Matrix): Float64Array {
  const lengths = options.normalizeRows ? rowLengths(X) : undefined;
  const [squares, counts] = [new Float64Array(features), new Float64Array(features)];
  for (let row = 0; row < X.rows; row++)
    forEachInRow(X, row, (j, value) => {
      squares[j] += (value / (lengths?.[row] ?? 1)) ** 2;
      counts[j] += Number(value !== 0);
    });
  const typical = squares.map((sum, j) => sum / counts[j]);
  const seen = typical.filter((square) => square > 0).sort();
  return squares.map((sum, j) => Math.sqrt((sum + (typical[j] || seen[seen.length >> 1])) / (X.rows + 1)));
}

/** Each feature's root mean square. Without rows that is known only for texts, and is NaN elsewhere. */
export function featureSizes(model: Model, X?: Matrix): Float64Array {
  const sizes = X ? sizesInRows(model, X) : new Float64Array(model.features).fill(Number.NaN);
  // Only the rows tell how much the other columns add to their length.
  if (X && model.options.normalizeRows) return sizes;
  for (const { term, first } of termsIn(model.encoding)) {
    if (term.role === 'text')
      sizes.set(
        sizesInText(term.idf, (idf) => idf),
        first,
      );
    if (term.role === 'letters')
      sizes.set(
        sizesInText(term.scales, (scale) => scale ** 2),
        first,
      );
  }
  return sizes;
}
