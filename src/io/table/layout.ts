import { plural, quote } from '../../messages/wording.js';
import { isNumber, isWord } from '../../tables/cells/numbers.js';
import type { Job } from '../job.js';
import { isComment, sampleRecords, usualWidth } from './delimiter.js';
import { areStacked, stackedNames } from './header-rows.js';
import { Profile } from './profile.js';
import { type CsvRecord, hasWidth, isBlank } from './records.js';

/** Where the table lies in a file. */
export interface Layout {
  width: number;
  /** One cell a column, some perhaps empty. */
  header?: string[];
  /** No row of data starts before this line. */
  dataLine: number;
  /** The columns that hold mostly numbers. */
  numeric: Set<number>;
}

const filled = ({ cells }: CsvRecord) => cells.filter((cell) => cell !== '');

/** Finds the header and the first row among the first lines of a file, past titles, comments and a row of units. */
export function findLayout(lines: string[], firstLine: number, delimiter: string, job: Job): Layout {
  const { header: stated, skipLines } = job.options;
  const all = sampleRecords(lines, firstLine, delimiter, job.options.quote).filter((record) => !isBlank(record));
  const textOf = ({ line }: CsvRecord) => lines[line - firstLine];
  const records = all.filter((record) => !isComment(textOf(record)));
  if (records.length === 0) return { width: 1, numeric: new Set(), dataLine: (all.at(-1)?.lastLine ?? 0) + 1 };

  const split = records.filter(({ cells }) => cells.length > 1);
  const width = usualWidth(split.length > 0 ? split : records);
  const profile = new Profile(records, width);
  const isHeader = (record: CsvRecord) => stated ?? profile.isHeader(record);

  const found = skipLines === undefined ? tableStart(records, width, profile, isHeader) : 0;
  const [start, end] =
    stated === false || found + 1 >= records.length ? [found, found] : headerRows(records, found, profile);
  const first = records[start];
  if (start > 0) {
    job.notes.push(`skipped ${plural(start, 'line')} above the table, from ${quote(filled(records[0]).join(' '))} on`);
  }
  if (end > start) {
    const rows = records.slice(start, end + 1).map(({ cells }) => cells);
    job.notes.push(
      `read lines ${first.line} to ${records[end].line} as one header; \`skipLines\` leaves out the upper`,
    );
    const header = stackedNames(rows, records[found].cells, width);
    // Below such a header, pandas writes a row that is empty but for the name of its index.
    const next = records[end + 1];
    const namesIndex = header[0] === '' && filled(next).length === 1 && isWord(next.cells[0]);
    if (namesIndex) header[0] = next.cells[0];
    const rest = records.slice(namesIndex ? end + 1 : end);
    const layout = afterHeader(header, rest, profile, job);
    return { ...layout, dataLine: Math.max(layout.dataLine, rest[1]?.line ?? 0) };
  }

  // The header that numpy.savetxt writes is a comment.
  const above = all[all.indexOf(first) - 1];
  if (above && isComment(textOf(above)) && stated !== false && !profile.hasOnlyWordsOverNumbers(first)) {
    const [names] = sampleRecords([textOf(above).slice(1)], above.line, delimiter);
    if (names?.cells.length === width && names.cells.every(isWord) && (profile.numeric.size > 0 || width > 1)) {
      return { width, numeric: profile.numeric, header: names.cells, dataLine: first.line };
    }
  }
  if (!isHeader(first)) {
    if (stated === undefined) job.notes.push(`line ${first.line} reads as data, so the file has no \`header\``);
    return { width, numeric: profile.numeric, dataLine: first.line };
  }
  if (stated === undefined && !profile.hasOnlyWordsOverNumbers(first)) {
    const doubt = profile.numeric.size === 0 ? 'no column holds numbers' : 'it has no word over some of the numbers';
    job.notes.push(`line ${first.line} was taken as the \`header\`, though ${doubt}`);
  }

  return afterHeader(headerCells(first, width, profile), records.slice(start), profile, job);
}

/** The places of the first and the last row of the header. One that names every column needs none from above. */
function headerRows(records: CsvRecord[], found: number, profile: Profile): [start: number, end: number] {
  let [start, end] = [found, found];
  while (end + 2 < records.length && areStacked(records[end], records[end + 1], profile)) end++;
  while (start > 0 && areStacked(records[start - 1], records[start], profile)) start--;
  const addsName = ({ cells }: CsvRecord) => cells.some((cell, at) => cell !== '' && !records[found].cells[at]);
  return [end > found || records.slice(start, found).some(addsName) ? start : found, end];
}

/** The records start with the header's last. */
function afterHeader(header: string[], [first, second, third]: CsvRecord[], profile: Profile, job: Job): Layout {
  const hasUnits = third && String(second.cells) !== String(first.cells) && profile.isUnitsRow(second);
  if (hasUnits) job.notes.push(`skipped line ${second.line}, which has words where numbers belong, as a row of units`);
  return { width: header.length, numeric: profile.numeric, header, dataLine: (hasUnits ? second : first).lastLine + 1 };
}

/** The place of the header, or of the first row if there is none. */
function tableStart(
  records: CsvRecord[],
  width: number,
  profile: Profile,
  isHeader: (record: CsvRecord) => boolean,
): number {
  const isAllWords = (record: CsvRecord) => filled(record).every(isWord);
  // The cell above a data frame's index is empty, and the one above R's row names is left out.
  const nameCount = (record: CsvRecord) => new Set([record.cells[0], ...filled(record)]).size;
  const isFull = (record: CsvRecord) =>
    (hasWidth(record, width) || (record.cells.length === width - 1 && width > 2 && isAllWords(record))) &&
    2 * (filled(record).length + Number(record.cells[0] === '')) > profile.used;
  const isNames = (record: CsvRecord) =>
    isFull(record) && isAllWords(record) && profile.hasOnlyWordsOverNumbers(record);
  let start = Math.max(0, records.findIndex(isFull));

  // In a narrow table, lines of "key,value" are full too. They end where a header follows, wider or after a gap.
  for (let at = start + 1; at < Math.min(records.length - 1, 30) && filled(records[at - 1]).length <= 2; at++) {
    const isSetOff = records[at].line > records[at - 1].lastLine + 1 || filled(records[at]).length > 2;
    if (isSetOff && isNames(records[at]) && String(records[at].cells) !== String(records[start].cells)) return at;
  }

  // Names of groups of columns stand above a row with more distinct names.
  const [upper, lower, data] = records.slice(start, start + 3);
  if (data && !upper.cells.some(isNumber) && isNames(lower) && nameCount(lower) > nameCount(upper)) start++;

  // Above a header anything may stand, but above bare data only a title: a short row there is a row with a fault.
  const doubtful = records.slice(0, start).findIndex((record) => filled(record).length > 1 || !isWord(record.cells[0]));
  return doubtful >= 0 && !isHeader(records[start]) ? doubtful : start;
}

/** One name a column. R leaves out the name of the column of row names, and some programs end rows with a delimiter. */
function headerCells(record: CsvRecord, width: number, { body }: Profile): string[] {
  const { cells } = record;
  if (hasWidth(record, width)) return cells.slice(0, width);
  if (cells.length !== width - 1 || body.length < 2 || body.every((row) => row[width - 1] === '')) return cells;
  const firsts = body.map(([cell]) => cell);
  const areRowNumbers = firsts.every((cell, row) => cell === String(Number(firsts[0]) + row));
  return areRowNumbers || (firsts.every(isWord) && new Set(firsts).size === firsts.length) ? ['', ...cells] : cells;
}
