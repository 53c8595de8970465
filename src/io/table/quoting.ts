// The cells of one line of delimited text.

/** How a quote is written inside a quoted cell: twice, or after a backslash. With `none`, a quote is an ordinary character. */
export const QUOTINGS = ['doubled', 'backslash', 'none'] as const;
export type Quoting = (typeof QUOTINGS)[number];

/** The delimiter that stands for any run of spaces and tabs. */
export const SPACES = ' ';
/** The delimiter of a file with one column: no line holds it. */
export const NONE = '\n';

export interface Split {
  /** Trimmed, and without their quotes. */
  cells: string[];
  /** If the line ends inside a quoted cell: that cell so far. */
  open?: string;
  /** Set if a quote closed before its cell ended, and so was taken as an ordinary character. */
  isIrregular?: boolean;
  /** Set if that happened to a quote from an earlier line. */
  isBroken?: boolean;
}

export function splitPlainly(text: string, delimiter: string): string[] {
  const cells = delimiter === SPACES ? text.trim().split(/[ \t]+/) : text.split(delimiter);
  for (let at = 0; at < cells.length; at++) cells[at] = cells[at].trim();
  return cells;
}

/** The next quote that is not escaped, or −1. */
function closingQuote(text: string, from: number, quoting: Quoting): number {
  if (quoting === 'backslash') {
    for (let at = from; at < text.length; at += text[at] === '\\' ? 2 : 1) if (text[at] === '"') return at;
    return -1;
  }
  let at = text.indexOf('"', from);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

function skipPadding(text: string, from: number, delimiter: string): number {
  let at = from;
  while (text[at] === ' ' || (text[at] === '\t' && delimiter !== '\t')) at++;
  return at;
}

function cellEnd(text: string, from: number, delimiter: string): number {
  let end = from;
  if (delimiter !== SPACES) end = text.indexOf(delimiter, from);
  else while (end < text.length && text[end] !== ' ' && text[end] !== '\t') end++;
  return end < 0 ? text.length : end;
}

/** As in RFC 4180, with spaces allowed around a quoted cell. `open` is a cell that an earlier line left open. */
export function splitQuoted(text: string, delimiter: string, quoting: Quoting, open?: string): Split {
  const split: Split = { cells: [] };
  for (let at = 0, continued = open !== undefined; ; continued = false) {
    if (!continued) at = skipPadding(text, at, delimiter);
    let end = -1;
    if (continued || text[at] === '"') {
      const from = continued ? 0 : at + 1;
      const close = closingQuote(text, from, quoting);
      const escaped = text.slice(from, close < 0 ? undefined : close);
      const inside =
        (continued ? `${open}\n` : '') +
        (quoting === 'backslash' ? escaped.replace(/\\(["\\])/g, '$1') : escaped.replaceAll('""', '"'));
      if (close < 0) return { ...split, open: inside };
      end = cellEnd(text, close + 1, delimiter);
      if (text.slice(close + 1, end).trim() === '') split.cells.push(inside.trim());
      else if (continued) return { ...split, isIrregular: true, isBroken: true };
      else [end, split.isIrregular] = [-1, true];
    }
    if (end < 0) {
      end = cellEnd(text, at, delimiter);
      split.cells.push(text.slice(at, end).trim());
    }
    if (end === text.length || (delimiter === SPACES && skipPadding(text, end, delimiter) === text.length))
      return split;
    at = end + 1;
  }
}
