// Numbers and columns, as a person reads them.
import { printable } from './terminal.js';

/** To some significant digits, with an exponent only for the very small and the very large. */
export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  return size > 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : String(rounded);
}

export const duration = (seconds: number): string =>
  seconds < 0.9995 ? `${figure(seconds * 1000, 3)} ms` : `${figure(seconds, 3)} s`;

/** Indented lines whose cells line up. `align` has an `r` for each column that is flush right. */
export function columns(rows: string[][], align = ''): string[] {
  const widths = rows[0]?.map((_, k) => Math.max(...rows.map((row) => row[k].length))) ?? [];
  const pad = (cell: string, k: number) => (align[k] === 'r' ? cell.padStart(widths[k]) : cell.padEnd(widths[k]));
  return rows.map((row) => printable(`  ${row.map(pad).join('  ')}`).trimEnd());
}

export function bar(fraction: number): string {
  const filled = Math.round(20 * Math.min(fraction, 1));
  return `${'█'.repeat(filled)}${'░'.repeat(20 - filled)}`;
}
