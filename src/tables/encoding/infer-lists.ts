// Whether the cells of a column of text are lists: of numbers, or of tags.
import { inBrackets, numbersInList } from '../cells/lists.js';
import { isNumber, isPlaceholder, listedAs } from '../cells/numbers.js';
import { UNSPACED, wordsOf } from '../cells/words.js';
import { tagsIn } from '../encoders/tags.js';
import { sampleOf } from '../levels.js';
import type { TextColumn } from '../table.js';

const SEPARATORS = ['|', ';', ',', '\n', '/', '+'];

function cellsOf({ levels }: TextColumn, missing: string[] | undefined, most?: number): string[] {
  const isListed = listedAs(missing);
  return sampleOf(levels, most).filter((cell) => !isListed(cell) && !isPlaceholder(cell) && inBrackets(cell) !== '');
}

const areMost = (some: unknown[], all: unknown[]) => some.length > 0 && some.length >= 0.9 * all.length;

/** Lists of numbers, with their usual length. `isTold` says that the column is in `numeric`. */
export function listKind(column: TextColumn, missing: string[] | undefined, isTold = false) {
  const cells = cellsOf(column, missing, 50);
  // A list that NumPy cut short is one all the same, and reading it will say what is wrong.
  const lists = cells.map((cell) => numbersInList(cell.replace(/ (\.\.\.|…),?\s/, ' '))).filter((list) => !!list);
  if (!areMost(lists, cells) || 2 * cells.filter(isNumber).length > cells.length) return undefined;
  const width = lists.map(({ length }) => length).sort((a, b) => a - b)[lists.length >> 1];
  const isEven = areMost(
    lists.filter(({ length }) => length === width),
    lists,
  );
  const areWhole = lists.every((list) => list.every((value) => !(value % 1) && !(value < 0)));
  const isBracketed = areMost(cells.filter(inBrackets), cells);
  // Whole numbers in lists of any length are tags. Without brackets, a few of them are a code.
  if (isBracketed ? areWhole && !isEven : !isEven || width < (areWhole ? 8 : 2)) return undefined;
  // A few pairs that recur are ranges, such as [10, 20].
  const areRanges = width <= 2 && column.levels.length <= Math.min(20, column.codes.length / 2);
  return areRanges && !isTold ? undefined : ({ role: 'list', width } as const);
}

/** What the items of some distinct cells are like. */
function survey(lists: string[][]) {
  const places = new Map<string, Set<number>>();
  let [items, words] = [0, 0];
  for (const list of lists)
    for (const [at, item] of list.entries()) {
      places.set(item, (places.get(item) ?? new Set<number>()).add(at));
      words += (UNSPACED.test(item) ? wordsOf(item) : item.split(' ')).length;
      items++;
    }
  const moving = lists.flat().filter((item) => places.get(item)?.size !== 1);
  const repeating = lists.filter((list) => new Set(list).size < list.length);
  return {
    /** Unlike sentences, and unlike the words of a text, which come more than once. */
    areLabels: words < 4 * items && repeating.length <= 0.1 * lists.length,
    /** Unlike the fields of "red|large", of a path, or of a route "JFK/LAX". */
    areUnordered: 3 * moving.length >= items && lists.some(({ length }) => length !== 2),
    areRecurring: 2 * places.size <= items,
  };
}

/** The separator of cells that are made of recurring parts. It `isSure` if those are sets of tags. */
export function tagsKind(column: TextColumn, missing?: string[]): { separator: string; isSure: boolean } | undefined {
  const cells = cellsOf(column, missing, 1000).filter((cell) => cell.length < 10_000);
  const listsBy = (separator: string) => cells.map((cell) => tagsIn(cell, column, separator));
  const areLists = areMost(
    cells.filter((cell) => inBrackets(cell) && !/["']\s*:/.test(cell)),
    cells,
  );
  const lengths = areLists ? listsBy(',').map(({ length }) => length) : [];
  // Brackets round a single word make no list, and those round nothing but bare pairs hold ranges or points.
  if (
    column.from === 'tags' ||
    (lengths.some((it) => it > 1) && (/["']/.test(cells[0]) || lengths.some((it) => it !== 2)))
  )
    return survey(listsBy(',')).areLabels ? { separator: ',', isSure: true } : undefined;
  let unsure: string | undefined;
  for (const separator of SEPARATORS) {
    if (10 * cells.filter((cell) => cell.includes(separator)).length < cells.length) continue;
    const { areLabels, areRecurring, areUnordered } = survey(listsBy(separator));
    // The others also occur within names and addresses.
    if (!areLabels || !(areRecurring || '|;'.includes(separator))) continue;
    if (areUnordered) return { separator, isSure: true };
    unsure ??= separator;
  }
  return unsure ? { separator: unsure, isSure: false } : undefined;
}
