// A column's cells as places among known categories.
import { inStretches, type Work } from '../../data/work.js';
import { listedAs, MISSING } from '../cells/numbers.js';
import { codedOf } from '../levels.js';
import type { PlainColumn } from '../table.js';
import type { CategoryFeature } from './encoding.js';
import { labelMatcher, truthMatcher } from './match.js';

/** The place of a cell that is imputed. */
const IMPUTED = -2;

/** One way of saying that there is no value stands for another, but never for NA, which may be a place. */
function missingPlace(categories: string[], cell: string): number {
  return (
    [cell, ...MISSING.filter((token) => token !== 'NA')]
      .map((token) => categories.indexOf(token))
      .find((at) => at >= 0) ?? -1
  );
}

/** Gives a cell's place, or −1. */
export function categoryMatcher({ categories, fill }: CategoryFeature): (cell: string) => number {
  const match = (fill === null ? truthMatcher : labelMatcher)(categories);
  const known = new Map<string, number>();
  return (cell) => {
    if (MISSING.includes(cell)) {
      if (!known.has(cell)) known.set(cell, fill === null ? missingPlace(categories, cell) : IMPUTED);
      return known.get(cell) as number;
    }
    const place = match(cell);
    // Version 1 models hold a cell with escaped quotes just as the file had it.
    return place < 0 && fill !== null && cell.includes('"') ? match(`"${cell.replaceAll('"', '\\"')}"`) : place;
  };
}

export function* placeCategories(
  feature: CategoryFeature,
  column: PlainColumn,
  match: (cell: string) => number,
  missing?: string[],
): Work<{ places: Int32Array; imputed: number; unseen: number }> {
  const isImputing = feature.fill !== null;
  const { codes, levels } = yield* codedOf(
    isImputing && column.kind === 'number' ? { ...column, words: undefined, padding: 0 } : column,
  );
  const isListed = missing && listedAs(missing);
  const placeOf = (cell: string) => match(isListed?.(cell) ? '' : cell);
  const ofLevel = new Int32Array(levels.length);
  yield* inStretches(levels.length, 50, (from, to) => {
    for (let k = from; k < to; k++) ofLevel[k] = placeOf(levels[k]);
  });
  const ofMissing: number[] = [];
  const found = { places: new Int32Array(codes.length), imputed: 0, unseen: 0 };
  const fill = feature.fill === null ? -1 : match(feature.fill);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code < 0) ofMissing[-code] ??= placeOf(MISSING[-1 - code]);
    const place = code < 0 ? ofMissing[-code] : ofLevel[code];
    found.places[row] = place === IMPUTED ? fill : place;
    if (place === IMPUTED) found.imputed++;
    else if (place < 0) found.unseen++;
  }
  return found;
}
