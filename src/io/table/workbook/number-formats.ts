// A workbook holds dates, times and durations as numbers of days. Only a cell's format tells them from other numbers.

export type Shown = 'number' | 'date' | 'time' | 'duration';

/** The formats that a workbook need not spell out (ECMA-376, 18.8.30), those of East Asia and Thailand included. */
const BUILT_IN: [first: number, last: number, shown: Shown][] = [
  [18, 21, 'time'],
  [32, 33, 'time'],
  [75, 76, 'time'],
  [45, 47, 'duration'],
  [78, 80, 'duration'],
  [14, 22, 'date'],
  [27, 36, 'date'],
  [50, 58, 'date'],
  [71, 81, 'date'],
];

/** What a format shows, by its code if the workbook gives one. */
export function shownBy(id: number, code: string | undefined): Shown {
  if (code === undefined) return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number';
  const bare = code.toLowerCase().replace(/"[^"]*"|[\\_*].|general|am\/pm|a\/p/g, '');
  if (/\[(h+|m+|s+)\]/.test(bare)) return 'duration';
  const fields = bare.replace(/\[[^\]]*\]|(?<=s)[.,]0+/g, '');
  if (/[0#?]/.test(fields)) return 'number';
  if (/[dye]|mmm|aaa/.test(fields)) return 'date';
  return fields.includes('h') ? 'time' : fields.includes('s') ? 'duration' : fields.includes('m') ? 'date' : 'number';
}
