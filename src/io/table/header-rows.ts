// A header of several rows: the names of groups of columns stand above those of the columns themselves.
import { isNumber, isWord } from '../../tables/cells/numbers.js';
import type { Profile } from './profile.js';
import type { CsvRecord } from './records.js';

const isUnit = (name: string) => /^[[(]/.test(name);

/** A group's name is written once, as in a merged cell, or over each of its columns. This gives it to each. */
function carriedRight(names: string[]): string[] {
  let last = '';
  return names.map((name) => {
    last = name || last;
    return last;
  });
}

/** For each column, whether it shares its name in the upper row with a neighbour, from which the lower row tells it. */
function groupedBy(upper: string[], lower: string[]): boolean[] {
  const [groups, below] = [carriedRight(upper), carriedRight(lower)];
  const joinsNext = (at: number) =>
    Boolean(groups[at] && below[at] && lower[at + 1]) && groups[at] === groups[at + 1] && below[at] !== lower[at + 1];
  return upper.map((_, at) => joinsNext(at - 1) || joinsNext(at));
}

/** Whether the second record goes on with the header that the first is part of. A title is alone in its row. */
export function areStacked(upper: CsvRecord, lower: CsvRecord, profile: Profile): boolean {
  if (lower.line !== upper.lastLine + 1 || upper.cells.filter(Boolean).length < 2) return false;
  const grouped = groupedBy(upper.cells, lower.cells);
  if (!grouped.includes(true)) return false;
  if (profile.hasOnlyWordsOverNumbers(lower)) return true;
  // Years under a group's name are told from data by the other columns, which have no value there.
  const others = [...upper.cells.keys()].filter((at) => !grouped[at] && upper.cells[at] !== '');
  return (
    !upper.cells.some(isNumber) &&
    others.some((at) => profile.numeric.has(at)) &&
    others.every((at) => !lower.cells[at] || lower.cells[at] === upper.cells[at])
  );
}

/**
 * A column in a group has its lowest name, and any other that of the `main` row. Unless these are all distinct words,
 * each column's names are joined.
 */
export function stackedNames(rows: string[][], main: string[], width: number): string[] {
  const below = (k: number) =>
    main.map((_, at) =>
      rows
        .slice(k + 1)
        .map((names) => names[at] ?? '')
        .join(''),
    );
  const levels = rows.map((names, k) => {
    const [groups, grouped] = [carriedRight(names), groupedBy(names, below(k))];
    return { grouped, names: names.map((name, at) => (grouped[at] ? groups[at] : name)) };
  });
  const paths = Array.from({ length: width }, (_, at) => [
    ...new Set(levels.map(({ names }) => names[at]).filter(Boolean)),
  ]);
  const own = paths.map((path, at) =>
    levels.some(({ grouped }) => grouped[at])
      ? (path.at(-1) ?? '')
      : ([main[at], ...path].find((name) => name && !isUnit(name)) ?? ''),
  );
  const named = own.filter(Boolean);
  const areEnough = new Set(named).size === named.length && named.every((name) => isWord(name) && !isUnit(name));
  return areEnough ? own : paths.map((path) => path.join(' '));
}
