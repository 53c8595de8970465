import { SvrgError } from '../errors.js';
import { quote, quoteAll } from '../messages/wording.js';

/** A name without regard to letter case, character width, or spaces against underscores. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_]+/g, ' ')
    .trim();
}

/** A label or category without regard to letter case, spaces or a final full stop. */
export function foldLabel(label: string): string {
  return label.normalize('NFKC').toLowerCase().replace(/\s+/g, '').replace(/\.$/, '');
}

/** A search of `names` that gives the place of the exact name, or else the places of all that fold to the same. */
export function nameFinder(names: readonly string[], fold = foldName): (name: string) => number[] {
  const exact = new Map(names.map((name, at) => [name, at]));
  let folded: Map<string, number[]> | undefined;
  return (name) => {
    const at = exact.get(name);
    if (at !== undefined) return [at];
    if (!folded) {
      folded = new Map();
      for (const [place, key] of names.map(fold).entries()) folded.set(key, [...(folded.get(key) ?? []), place]);
    }
    return folded.get(fold(name)) ?? [];
  };
}

/**
 * One column or several, each by name, by position from 1, or as `first` or `last`. A name wins over a position. One
 * string may list several, with commas.
 */
export type ColumnList = string | number | readonly (string | number)[];

/** The places, ascending, of the columns that the user listed in `option`. */
export function findColumns(names: readonly string[], list: ColumnList | undefined, option: string): number[] {
  if (list === undefined) return [];
  const byName = nameFinder(names);
  const find = (typed: string | number): number[] => {
    const named = typeof typed === 'string' ? byName(typed) : [];
    if (named.length > 1) {
      const all = quoteAll(named.map((at) => names[at]));
      throw new SvrgError('usage', `\`${option}\` could mean any of ${all}; spell the name exactly`);
    }
    if (named.length === 1) return named;
    const word = foldName(String(typed));
    if (word.includes(','))
      return String(typed)
        .split(',')
        .flatMap((part) => (part.trim() ? find(part.trim()) : []));
    const position = word === 'first' ? 1 : word === 'last' ? names.length : /^\d+$/.test(word) ? Number(word) : 0;
    if (position >= 1 && position <= names.length) return [position - 1];
    const message = `\`${option}\` names ${quote(String(typed))}, but the columns are ${quoteAll(names, 30)}`;
    throw new SvrgError('input', message);
  };
  return [...new Set([list].flat().flatMap(find))].sort((a, b) => a - b);
}
