import { quote, quoteAll } from '../../../messages/wording.js';
import { nameFinder } from '../../../tables/names.js';
import type { Job } from '../../job.js';
import { badInput, checkLimit, damaged, LIMITS } from '../../limits.js';
import type { Passage } from '../../text.js';
import type { TableData } from '../../types.js';
import type { ZipEntry } from '../../zip.js';
import { readPassages } from '../csv.js';
import { fillMerged } from './merged.js';
import { type Cell, readSheet, type Sheet } from './sheet.js';
import { openWorkbook, type SheetEntry, type Workbook } from './workbook.js';

const ROWS_A_BLOCK = 1000;

/** By its name, or else by its position from 1. */
function findSheet(sheets: SheetEntry[], wanted: string | number): SheetEntry {
  const names = sheets.map(({ name }) => name);
  const [named] = typeof wanted === 'string' ? nameFinder(names)(wanted) : [];
  const found = sheets[named ?? (/^\d+$/.test(String(wanted)) ? Number(wanted) - 1 : -1)];
  if (!found) throw badInput(`\`sheet\` names ${quote(String(wanted))}, but the sheets are ${quoteAll(names, 30)}`);
  if (!found.file) throw badInput(`\`sheet\` names ${quote(found.name)}, which is a chart`);
  return found;
}

/** The first of those with the most rows, and how many have any. */
async function longestOf(candidates: SheetEntry[], book: Workbook) {
  let longest: (Sheet & { name: string; length: number }) | undefined;
  let filled = 0;
  for (const { name, file } of candidates) {
    if (!file) continue;
    const sheet = await readSheet(file, book);
    const length = sheet.rows.length;
    if (length > 0) filled++;
    if (length > (longest?.length ?? 0)) longest = { ...sheet, name, length };
  }
  return longest && { ...longest, filled };
}

/** The sheet that the user named, or else the longest that is visible. */
async function chooseSheet(book: Workbook, job: Job): Promise<Sheet & { name: string }> {
  const wanted = job.options.sheet;
  const visible = book.sheets.filter(({ isHidden }) => !isHidden);
  const sheet = await longestOf(wanted === undefined ? visible : [findSheet(book.sheets, wanted)], book);
  if (!sheet && wanted !== undefined) throw badInput(`\`sheet\` names ${quote(String(wanted))}, which has no cells`);
  const others = book.sheets.flatMap(({ name, file }) => (file && name !== sheet?.name ? name : []));
  const hasHidden = visible.length < book.sheets.length;
  if (!sheet)
    throw badInput(
      hasHidden
        ? `no visible sheet has cells; \`sheet\` picks one of ${quoteAll(others)}`
        : 'the workbook has no cells',
    );
  if (wanted === undefined && (sheet.filled > 1 || hasHidden))
    job.notes.push(
      `read ${quote(sheet.name)}, the longest visible sheet; \`sheet\` picks another: ${quoteAll(others)}`,
    );
  return sheet;
}

/** A point with three decimals could be taken for a separator of thousands, so it gets a fourth. */
function written(cell: Cell): string {
  if (typeof cell === 'number') return String(cell).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, '$&0');
  return cell ? `"${cell.replaceAll('"', '""').replace(/\s*[\r\n]\s*/g, ' ')}"` : '';
}

/** Each row is one line, so that a message's line is the sheet's row. Empty columns on the left are dropped. */
async function* linesOf({ rows }: Sheet, job: Job): AsyncGenerator<Passage> {
  const left = rows.reduce(
    (least, cells) => Math.min(least, cells.findIndex((cell) => cell !== undefined) >>> 0),
    Infinity,
  );
  const width = rows.reduce((most, cells) => Math.max(most, cells.length), 0) - left;
  const lineAt = (row: number) => Array.from({ length: width }, (_, at) => written(rows[row]?.[left + at])).join(',');
  for (let from = 0; from < rows.length; from += ROWS_A_BLOCK) {
    const lines = Array.from({ length: Math.min(ROWS_A_BLOCK, rows.length - from) }, (_, k) => lineAt(from + k));
    yield { text: `${lines.join('\n')}\n` };
    await job.breathe();
  }
}

/** A sheet is read as the CSV file that it would be saved as, so titles, units and totals are found in the same way. */
export async function readXlsx(entries: ZipEntry[], job: Job): Promise<TableData> {
  const unpacked = entries.reduce((sum, { size }) => sum + size, 0);
  checkLimit(unpacked, LIMITS.workbookBytes, 'bytes when unpacked (save a large sheet as CSV)');
  job.checkFits(unpacked, 'a workbook', 'as CSV');
  const fail = (error: unknown): never => {
    throw damaged('workbook', error, job.options.signal);
  };
  const book = await openWorkbook(entries).catch(fail);
  const sheet = await chooseSheet(book, job).catch(fail);
  fillMerged(sheet);
  job.notes.push(...sheet.notes);
  const table = await readPassages(() => linesOf(sheet, job), job, ',');
  const sheets = book.sheets.map(({ name }) => name);
  return { kind: 'table', format: 'xlsx', table, sheet: sheet.name, sheets, notes: job.notes };
}
