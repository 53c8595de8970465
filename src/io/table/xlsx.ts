import readWorkbook from 'read-excel-file/universal';
import { plural, quote } from '../../messages/wording.js';
import { spell } from '../../tables/value-column.js';
import type { Seekable } from '../bytes.js';
import type { Job } from '../job.js';
import { badInput, checkLimit, damaged, LIMITS } from '../limits.js';
import type { TableData } from '../types.js';
import type { ZipEntry } from '../zip.js';
import { readLines } from './csv.js';

const ROWS_A_BLOCK = 1000;

/** A point with three decimals could be taken for a separator of thousands, so it gets a fourth. */
function cellOf(value: unknown): string {
  // A spreadsheet counts a time of day from the end of 1899, and to a fraction of a second.
  const text =
    value instanceof Date
      ? spell(new Date(1000 * Math.round(value.getTime() / 1000))).replace(/^1899-12-3\dT/, '')
      : spell(value);
  if (typeof value === 'number') return text.replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
  return text === '' ? '' : `"${text.replaceAll('"', '""').replace(/\s*[\r\n]\s*/g, ' ')}"`;
}

/** A sheet is read as the CSV file that it would be saved as, so titles, units and totals are found in the same way. */
export async function readXlsx(file: Seekable, entries: ZipEntry[], job: Job): Promise<TableData> {
  const unpacked = entries.reduce((sum, { size }) => sum + size, 0);
  checkLimit(unpacked, LIMITS.workbookBytes, 'bytes when unpacked (save a large sheet as CSV)');
  job.checkFits(unpacked, 'a workbook', 'as CSV');
  const sheets = await readWorkbook(new Blob([(await file.slice(0, file.size)) as Uint8Array<ArrayBuffer>])).catch(
    (error) => {
      throw damaged('workbook', error, job.options.signal);
    },
  );
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length === 0) throw badInput('the workbook has no cells');
  const { sheet, data } = filled.reduce((longest, other) =>
    other.data.length > longest.data.length ? other : longest,
  );
  if (filled.length > 1) job.notes.push(`read ${quote(sheet)}, the longest of ${plural(filled.length, 'sheet')}`);
  const left = data.reduce((least, row) => Math.min(least, row.findIndex((cell) => cell !== null) >>> 0), Infinity);
  async function* lines() {
    for (let from = 0; from < data.length; from += ROWS_A_BLOCK) {
      yield data.slice(from, from + ROWS_A_BLOCK).map((row) => row.slice(left).map(cellOf).join(','));
      await job.breathe();
    }
  }
  return { kind: 'table', format: 'xlsx', table: await readLines(lines(), job, ','), notes: job.notes };
}
