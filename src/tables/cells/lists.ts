// Lists as they are written in a cell: [1, 2], NumPy's [1 2], {a,"b c"}, array([1., 2.]), c(1, 2) or gym|pool.

const BRACKETS = /^(?:[\w.]+\()?\[(.*)\](?:[^\]]*\))?$|^\{(.*)\}$|^(?:c|set)?\(((?=['"\d.)-]).*)\)$/s;
const ITEM = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|[^,\s][^,]*/gs;
const ESCAPE = /\\(?:u([\da-f]{4})|(.))/gis;

/** What a cell has between its brackets, if it is in brackets. */
export function inBrackets(cell: string): string | undefined {
  const found = BRACKETS.exec(cell);
  return found ? (found[1] ?? found[2] ?? found[3]) : undefined;
}

/** NaN stands for a missing entry, and nested lists are flattened. Undefined if some entry is no number. */
export function numbersInList(cell: string): number[] | undefined {
  const all = inBrackets(cell) ?? cell;
  // Between semicolons, a comma is a decimal mark.
  const inner = all.includes(';') ? all.replaceAll(',', '.') : all;
  const entries = (/[(["']/.test(inner) ? inner.replace(/np\.\w+|[[\]()"']/g, ' ') : inner).match(/[^\s,;|]+/g) ?? [];
  const numbers = entries.map((entry) => +entry);
  const isWord = (number: number, k: number) => Number.isNaN(number) && !/^(nan?|none|null)$/i.test(entries[k]);
  return numbers.some(isWord) ? undefined : numbers;
}

const unescaped = (text: string) =>
  text.replace(ESCAPE, (_, code, letter) => letter ?? String.fromCharCode(Number.parseInt(code, 16))).normalize();

/** A cell's items: those in its brackets, which may be quoted, or else those between the separators. */
export function itemsOf(cell: string, separator: string | RegExp): string[] {
  const inner = /^[[{(].*[\]})]\s*[,;|]/.test(cell) && !/["']/.test(cell) ? undefined : inBrackets(cell);
  const items =
    inner === undefined
      ? cell.split(separator)
      : Array.from(inner.matchAll(ITEM), ([bare, double, single]) => unescaped(double ?? single ?? bare));
  return items.map((item) => item.trim()).filter(Boolean);
}
