import type { CsrMatrix } from '../../data/matrix.js';
import { inStretches, type Work } from '../../data/work.js';
import { itemsOf } from '../cells/lists.js';
import { listedAs } from '../cells/numbers.js';
import type { Block } from '../encoding/blocks.js';
import { type Context, countCells } from '../encoding/findings.js';
import { labelMatcher } from '../labels.js';
import { codedOf, countLevels, detached, sorted } from '../levels.js';
import { foldLabel } from '../names.js';
import { type Coded, type Column, type PlainColumn, plain, type TextColumn } from '../table.js';
import { areTexts, type Counter, type Encoder, learnByCounting, type Named, once } from './encoder.js';

/** One feature a tag, which is 1 if the cell has it. `separator` stands between the tags of a cell with no brackets. */
export interface TagsTerm extends Named<'tags'> {
  tags: string[];
  separator: string;
}

/** With the tags of each level. */
type Tagged = Coded & { tagsAt(code: number): string[] };

const MOST_TAGS = 2 ** 16;
/** Tags first seen after this many are not counted. A common one turns up long before. */
const MOST_SEEN = 2 ** 22;

/** The tags of one of a column's levels. */
export function tagsIn(
  level: string,
  { from, items }: Pick<TextColumn, 'from' | 'items'>,
  separator: string,
): string[] {
  return items?.get(level) ?? (from === 'tags' ? level.split(', ').filter(Boolean) : itemsOf(level, separator));
}

function* read({ separator }: Pick<TagsTerm, 'separator'>, [given]: Column[], { missing }: Context): Work<Tagged> {
  const [column, isListed] = [plain(given), listedAs(missing)];
  const { codes, levels } = yield* codedOf(column);
  const tagsAt = (code: number) =>
    tagsIn(levels[code], column.kind === 'text' ? column : {}, separator).filter((tag) => !isListed(tag));
  return { codes, levels, tagsAt };
}

function* blocks({ name, tags }: TagsTerm, cells: Tagged, { unseen }: Context): Work<Block[]> {
  const match = once(tags, () => labelMatcher(tags));
  // New rows may have another separator than the training rows had.
  const placesOf = (tag: string) => (match(tag) >= 0 ? match(tag) : itemsOf(tag, /[|;,]/).map(match));
  const rows = countLevels(cells);
  const [indptr, places] = [new Int32Array(rows.length + 1), [] as number[]];
  yield* inStretches(rows.length, 500, (from, to) => {
    for (let code = from; code < to; code++) {
      const found = new Set(cells.tagsAt(code).flatMap(placesOf));
      if (found.delete(-1)) countCells(unseen, name, rows[code]);
      for (const place of Int32Array.from(found).sort()) places.push(place);
      indptr[code + 1] = places.length;
    }
  });
  const [indices, values] = [Int32Array.from(places), new Float32Array(places.length).fill(1)];
  const frequencies: CsrMatrix = { rows: rows.length, cols: tags.length, indptr, indices, values };
  return [{ kind: 'terms', width: tags.length, codes: cells.codes, frequencies }];
}

export const tagsEncoder: Encoder<TagsTerm, Tagged> = {
  isValid: ({ tags, separator }) => areTexts(tags) && typeof separator === 'string' && separator !== '',
  version: () => 3,
  width: ({ tags }) => tags.length,
  names: ({ name, tags }) => tags.map((tag) => `${name}:${tag}`),
  read,
  blocks,
  scaled: () => 0,
};

function tagCounter(name: string, separator: string): Counter<TagsTerm, Tagged> {
  const counts = new Map<string, number>();
  return {
    add(cells) {
      const rows = countLevels(cells);
      return inStretches(rows.length, 500, (from, to) => {
        for (let code = from; code < to; code++)
          for (const tag of cells.tagsAt(code)) {
            const before = counts.get(tag);
            if (before !== undefined) counts.set(tag, before + rows[code]);
            else if (counts.size < MOST_SEEN) counts.set(detached(tag), rows[code]);
          }
      });
    },
    *term() {
      // Spellings that match loosely are one tag, under the commonest of them.
      const merged = new Map<string, { tag: string; most: number; rows: number }>();
      for (const tag of yield* sorted([...counts.keys()])) {
        const [rows, key] = [counts.get(tag) ?? 0, foldLabel(tag)];
        const before = merged.get(key) ?? { tag, most: 0, rows: 0 };
        merged.set(key, { ...(rows > before.most ? { tag, most: rows } : before), rows: before.rows + rows });
      }
      const commonest = [...merged.values()].sort((a, b) => b.rows - a.rows).slice(0, MOST_TAGS);
      const tags = yield* sorted(commonest.map(({ tag }) => tag));
      return { name, role: 'tags', tags, separator };
    },
  };
}

export function* learnTags(column: PlainColumn, separator: string, context: Context) {
  return yield* learnByCounting(yield* read({ separator }, [column], context), () =>
    tagCounter(column.name, separator),
  );
}
