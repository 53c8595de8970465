// Results go to stdout as Markdown, and progress to stderr.
import { availableParallelism, cpus, totalmem, type } from 'node:os';

const digits = (value: number) => Number(value.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 6 });

export const count = (value: number) => value.toLocaleString('en-US');
export const duration = (seconds: number) => (seconds < 1 ? `${digits(seconds * 1000)} ms` : `${digits(seconds)} s`);
export const times = (ratio: number) => `${ratio < 10 ? ratio.toFixed(2) : digits(ratio)}×`;
/** In bold where svrg is the slower. */
export const speedUp = (ratio: number) => (ratio < 1 ? `**${times(ratio)}**` : times(ratio));
export const size = (bytes: number) => (bytes < 1e9 ? `${digits(bytes / 1e6)} MB` : `${digits(bytes / 1e9)} GB`);
export const scientific = (value: number) => value.toExponential(1);

/** A table whose columns line up in a terminal too. The first is set left, and the others right. */
export function markdownTable(header: string[], rows: string[][]): string {
  const widths = header.map((title, c) => Math.max(3, title.length, ...rows.map((row) => row[c].length)));
  const line = (cells: string[]) =>
    `| ${cells.map((cell, c) => (c === 0 ? cell.padEnd(widths[c]) : cell.padStart(widths[c]))).join(' | ')} |`;
  const rule = widths.map((width, c) => (c === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`));
  return [header, rule, ...rows].map(line).join('\n');
}

export function printSection(title: string, ...paragraphs: string[]): void {
  console.log(`${[`## ${title}`, ...paragraphs].join('\n\n')}\n`);
}

export function printMachine(...versions: string[]): void {
  const hardware = `${cpus()[0].model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  printSection('Machine', `${[hardware, type(), `Node ${process.versions.node}`, ...versions].join('; ')}.`);
}

export function progress(message: string): void {
  console.error(message);
}
