// Columns and bars for a terminal.

/** Indented lines whose cells line up. `align` has an `r` for each column that is flush right. */
export function columns(rows: string[][], align = ''): string[] {
  const widths = rows[0]?.map((_, k) => Math.max(...rows.map((row) => row[k].length))) ?? [];
  const pad = (cell: string, k: number) => (align[k] === 'r' ? cell.padStart(widths[k]) : cell.padEnd(widths[k]));
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}

export function bar(fraction: number): string {
  const filled = Math.round(20 * Math.min(fraction, 1));
  return `${'█'.repeat(filled)}${'░'.repeat(20 - filled)}`;
}
