import { inStretches, type Work } from '../../data/work.js';
import { SvrgError } from '../../errors.js';
import { count, quote } from '../../messages/wording.js';
import { isLongNumber, isMissing, listedAs, MISSING, truthOf } from '../cells/numbers.js';
import type { Block } from '../encoding/blocks.js';
import { type Context, countCells } from '../encoding/findings.js';
import { labelMatcher, truthMatcher } from '../labels.js';
import { codedOf, countLevels, Levels, sorted } from '../levels.js';
import { type Coded, type Column, type PlainColumn, plain } from '../table.js';
import { areTexts, type Counter, type Encoder, learnByCounting, type Named, once } from './encoder.js';

/** One feature a category. If `fill` is null a missing cell is a category like any other, and otherwise it is imputed. */
export interface CategoryTerm extends Named<'category'> {
  categories: string[];
  fill: string | null;
}

/** A Map holds 2²⁴ at most. */
const MOST_CATEGORIES = 2 ** 23;

/** One way of saying that there is no value stands for another, but never for NA, which may be a place. */
function missingPlace(categories: string[], cell: string): number {
  return (
    [cell, ...MISSING.filter((token) => token !== 'NA')]
      .map((token) => categories.indexOf(token))
      .find((at) => at >= 0) ?? -1
  );
}

/** Gives a cell's place, or −1. */
export function categoryMatcher({ categories, fill }: CategoryTerm): (cell: string) => number {
  const match = (fill === null ? truthMatcher : labelMatcher)(categories);
  const known = new Map<string, number>();
  // Earlier releases rounded whole numbers beyond 2⁵³ before they made categories of them.
  const areRounded = categories.every((it) => !isLongNumber(it) || String(Number(it)) === it);
  return (cell) => {
    if (MISSING.includes(cell)) {
      if (!known.has(cell)) known.set(cell, fill === null ? missingPlace(categories, cell) : match(fill));
      return known.get(cell) as number;
    }
    const place = match(cell);
    if (place < 0 && areRounded && isLongNumber(cell)) return match(String(Number(cell)));
    // Version 1 models hold a cell with escaped quotes just as the file had it.
    return place < 0 && fill !== null && cell.includes('"') ? match(`"${cell.replaceAll('"', '\\"')}"`) : place;
  };
}

function* read({ name, fill }: CategoryTerm, [given]: Column[], { missing, imputed }: Context): Work<Coded> {
  const column = plain(given);
  if (fill === null) return yield* codedOf(column);
  const coded = yield* codedOf(column.kind === 'number' ? { ...column, words: undefined, padding: 0 } : column);
  const isListed = coded.levels.map(listedAs(missing));
  countCells(imputed, name, coded.codes.filter((code) => code < 0 || isListed[code]).length);
  return coded;
}

function* blocks(term: CategoryTerm, { codes, levels }: Coded, { missing, unseen }: Context): Work<Block[]> {
  const match = once(term.categories, () => categoryMatcher(term));
  const isListed = missing && listedAs(missing);
  const placeOf = (cell: string) => match(isListed?.(cell) ? '' : cell);
  const ofLevel = new Int32Array(levels.length);
  yield* inStretches(levels.length, 50, (from, to) => {
    for (let k = from; k < to; k++) ofLevel[k] = placeOf(levels[k]);
  });
  const ofMissing: number[] = [];
  const places = new (term.categories.length < 2 ** 15 ? Int16Array : Int32Array)(codes.length);
  let strangers = 0;
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code < 0) ofMissing[-code] ??= placeOf(MISSING[-1 - code]);
    places[row] = code < 0 ? ofMissing[-code] : ofLevel[code];
    if (places[row] < 0) strangers++;
  }
  countCells(unseen, term.name, strangers);
  return [{ kind: 'one-hot', width: term.categories.length, places }];
}

const isPlain = (category: string) => !isMissing(category) && !isMissing(category.toUpperCase());

export const categoryEncoder: Encoder<CategoryTerm, Coded> = {
  isValid: ({ categories, fill }) => areTexts(categories) && (fill === null || categories.includes(fill)),
  version: ({ categories, fill }) =>
    fill !== null || (categories.every(isPlain) && !categories.every((it) => truthOf(it) >= 0)) ? 1 : 2,
  width: ({ categories }) => categories.length,
  names: ({ name, categories }) => categories.map((category) => `${name}=${category}`),
  read,
  blocks,
  categories: ({ categories }) => categories,
};

function categoryCounter(name: string, imputes: boolean, missing?: string[]): Counter<CategoryTerm, Coded> {
  const [known, blanks] = [new Levels(), new Set<string>()];
  let [levels, counts] = [[] as string[], [] as number[]];
  // Ties go to the first in order, so that the order of the rows does not matter.
  const ahead = (best: number, _: string, code: number) =>
    counts[code] > counts[best] || (counts[code] === counts[best] && levels[code] < levels[best]) ? code : best;
  return {
    levels: () => levels,
    *add(coded) {
      const rows = countLevels(coded);
      // A first part's levels are distinct already, and most tables have no second.
      if (levels.length === 0) [levels, counts] = [coded.levels, Array.from(rows)];
      else {
        if (levels !== known.texts) for (const level of levels) known.codeOf(level);
        levels = known.texts;
        for (const [k, level] of coded.levels.entries()) {
          const code = known.codeOf(level);
          counts[code] = (counts[code] ?? 0) + rows[k];
        }
      }
      if (levels.length > MOST_CATEGORIES) {
        const fault = `column ${quote(name)} has over ${count(MOST_CATEGORIES)} categories; list it in \`ignore\``;
        throw new SvrgError('input', fault);
      }
      const { codes } = coded;
      for (let row = 0; row < codes.length && !imputes; row++) if (codes[row] < 0) blanks.add(MISSING[-1 - codes[row]]);
      yield;
    },
    *term() {
      const [isListed, cells] = [listedAs(missing), levels.concat([...blanks])];
      const categories = yield* sorted(missing ? [...new Set(cells.map((it) => (isListed(it) ? '' : it)))] : cells);
      return { name, role: 'category', categories, fill: imputes ? (levels[levels.reduce(ahead, 0)] ?? null) : null };
    },
  };
}

/** If it `imputes`, a missing cell is taken for the commonest category. */
export function* learnCategories(column: PlainColumn, imputes: boolean, context: Context) {
  const { name } = column;
  const cells = yield* read({ name, role: 'category', categories: [], fill: imputes ? '' : null }, [column], context);
  return yield* learnByCounting(cells, () => categoryCounter(name, imputes, context.missing));
}
