// The files that a command reads: the data, and those that flags name.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { parseJson } from '../io/json.js';
import { openDataFile, readValuesFile } from '../io/read-file.js';
import { QUOTINGS } from '../io/table/quoting.js';
import { withTextFile } from '../io/text-file.js';
import { FORMATS, type LargeData, type OpenedData, type OpenOptions, ORIENTS, type ValueKind } from '../io/types.js';
import { choice, type Kind, type OptionTable, whole } from '../model/options/option-kinds.js';
import type { Dataset } from '../model/training/dataset.js';
import { byKindOption } from '../tables/hints.js';
import { nameFinder } from '../tables/names.js';
import { addFlags, type Flags, givenOptions } from './flags.js';
import { readingLine } from './progress.js';
import { note, withProgress } from './terminal.js';

export interface RowFlags {
  weights?: string;
  offsets?: string;
}

/** The readers check these themselves. */
const free = (from: Kind['from']): Kind => ({ from, wanted: 'text', allows: () => true });

const READ_FLAGS = {
  labels: [free('text'), 'file', 'the labels, one a row, for a matrix that has none'],
  ...byKindOption((holds): OptionTable[string] => [free('text'), 'columns', `columns of a table to take as ${holds}`]),
  missing: [free('texts'), 'token', 'a cell that stands for no value, such as -999; may be repeated'],
  sheet: [free('text'), 'sheet', "a workbook's sheet, by name or position (default: the longest visible)"],
  orient: [choice(ORIENTS), 'keys', 'what the keys of a JSON object name: columns, or index (the rows)'],
  quote: [choice(QUOTINGS), 'kind', `how quoted cells hold a quote: ${QUOTINGS.join(', ')}`],
  format: [choice(FORMATS), 'name', FORMATS.join(', ')],
  indexBase: [whole(0, 1), '0|1', 'the index of the first LIBSVM feature'],
  delimiter: [free('text'), 'char', 'one character, or comma, semicolon, tab or space'],
  decimal: [free('text'), 'mark', 'the decimal mark: . or ,'],
  encoding: [free('text'), 'name', 'the text encoding, such as windows-1251'],
  header: [free('switch'), undefined, 'the first row names the columns (--no-header: it does not)'],
  skipLines: [whole(0), 'n', 'the lines above the table'],
  temporaryFolder: [free('text'), 'folder', "where a large file's parsed copy goes (default: the system's)"],
} satisfies Record<
  Exclude<keyof OpenOptions, 'memory' | 'ignore' | 'keep' | 'signal' | 'onProgress'>,
  OptionTable[string]
>;

export function addReadFlags(command: Command): void {
  addFlags(command, 'Reading (told from the content by default):', READ_FLAGS);
}

export const withReadFlags = (command: Command, defaults: OpenOptions<string>): OpenOptions<string> => ({
  ...defaults,
  ...givenOptions(command, READ_FLAGS),
});

export function openWithFlags(path: string, command: Command, defaults: OpenOptions<string>): Promise<OpenedData> {
  const options = withReadFlags(command, defaults);
  return withProgress(readingLine, (onProgress) => openDataFile(path, { ...options, onProgress }));
}

export const rowsOf = (data: LargeData): number => (data.kind === 'table' ? data.table.rows : data.X.rows);

export async function readList<Kind extends ValueKind>(path: string, kind: Kind, count?: number, signal?: AbortSignal) {
  const { values, notes } = await readValuesFile(path, kind, { count, signal });
  for (const text of notes) note(`${path}: ${text}`);
  return values;
}

/** The options whose flags named files. */
export function fileOptions(options: Flags, table: OptionTable): [name: string, path: string][] {
  return Object.entries(options).flatMap(([name, value]) =>
    typeof value === 'string' && table[name][0].from?.endsWith('-file') ? [[name, value] as [string, string]] : [],
  );
}

/** The options, with each file's content in place of its path. */
export async function readOptionFiles(
  options: Flags,
  table: OptionTable,
  data: LargeData,
  signal: AbortSignal,
): Promise<Flags> {
  const features = data.kind === 'matrix' ? data.X.cols : undefined;
  const read = { ...options };
  for (const [name, path] of fileOptions(options, table)) {
    const kind = table[name][0].from?.replace('-file', '');
    read[name] = await (kind === 'json'
      ? withTextFile(path, (text) => parseJson(text, `a ${name}`))
      : readList(path, kind as ValueKind, features, signal));
  }
  for (const [name, text] of Object.entries(options)) {
    if (table[name][0].from === 'file-or-column' && typeof text === 'string' && !namesColumn(data, text))
      read[name] = await readList(text, 'ids', rowsOf(data), signal);
  }
  return read;
}

/** It does if the table has a column of that name, or if it is no file and does not look like one. */
export function namesColumn(data: LargeData, text: string): boolean {
  if (data.kind !== 'table') return false;
  return (
    nameFinder(data.table.columns.map(({ name }) => name))(text).length > 0 ||
    !(existsSync(text) || /[./\\]|^-$/.test(text))
  );
}

/** Adds the rows' weights and offsets, each from a file or by the name of its column. */
export async function withRowValues(data: LargeData, flags: RowFlags, signal?: AbortSignal): Promise<Dataset> {
  const read = (text: string | undefined, kind: 'weights' | 'numbers') =>
    text === undefined || namesColumn(data, text) ? text : readList(text, kind, rowsOf(data), signal);
  return {
    ...data,
    weights: await read(flags.weights, 'weights'),
    offsets: await read(flags.offsets, 'numbers'),
  } as Dataset;
}
