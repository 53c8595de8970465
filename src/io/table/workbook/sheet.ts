// The cells of one sheet.
import { plural } from '../../../messages/wording.js';
import { DAY, spellDate } from '../../../tables/cells/dates.js';
import { checkShape } from '../../limits.js';
import type { ZipEntry } from '../../zip.js';
import type { Workbook } from './workbook.js';
import { readXml, richText, withControls } from './xml.js';

/** Dates and truth values are spelt out. */
export type Cell = string | number | undefined;

/** Counted from 0. */
export interface Place {
  row: number;
  column: number;
}

export interface Sheet {
  /** Both the rows and their cells have holes where the sheet is empty. */
  rows: Cell[][];
  merged: [first: Place, last: Place][];
  notes: string[];
}

/** A sheet has no more rows. */
const MOST_ROWS = 2 ** 20;
/** A cell that shows a time of day, and holds more days than this, is a date. */
const LONGEST_DAYS = 3650;

/** The place of the likes of B12. */
function placeAt(address: string): Place {
  let [at, column] = [0, 0];
  for (; address.charCodeAt(at) > 64; at++) column = 26 * column + (address.charCodeAt(at) & 31);
  const row = Number(address.slice(at));
  if (!(at > 0 && at < 4 && row >= 1 && row <= MOST_ROWS)) throw new Error('a cell has no proper address');
  return { row: row - 1, column: column - 1 };
}

const lettersOf = (column: number): string =>
  column < 0 ? '' : lettersOf(Math.floor(column / 26) - 1) + String.fromCharCode(65 + (column % 26));

export const addressOf = ({ row, column }: Place): string => `${lettersOf(column)}${row + 1}`;

/** A number of days is exact only to a fraction of a second. */
const dateAfter = (days: number) => new Date(1000 * Math.round((days * DAY) / 1000));

/** The cells that need a second look once the whole sheet is known. */
interface Doubts {
  times: Place[];
  durations: Place[];
  /** Formulas without a value, and those whose value is 0. */
  blanks: Place[];
  zeros: Place[];
  formulas: number;
}

/** A column with a time of more than a day holds durations, which stay numbers. */
function settleTimes({ rows, notes }: Sheet, { times, durations }: Doubts): void {
  const daysAt = ({ row, column }: Place) => rows[row][column] as number;
  const lasting = durations.concat(times.filter((place) => daysAt(place) > 1 || daysAt(place) < 0));
  const columns = new Set(lasting.map(({ column }) => column));
  for (const place of times)
    if (!columns.has(place.column)) rows[place.row][place.column] = dateAfter(daysAt(place)).toJSON().slice(11);
  if (lasting.length > 0) notes.push(`read durations, as in cell ${addressOf(lasting[0])}, as numbers of days`);
}

/** A program that writes formulas and cannot compute them gives each no value, or else all of them 0. */
function settleFormulas({ rows, notes }: Sheet, { blanks, zeros, formulas }: Doubts, book: Workbook): void {
  const areStandIns = book.wantsComputing && blanks.length + zeros.length === formulas;
  const unknown = areStandIns ? blanks.concat(zeros) : blanks;
  if (unknown.length === 0) return;
  for (const { row, column } of unknown) if (rows[row]) rows[row][column] = undefined;
  notes.push(
    `the formulas in ${plural(unknown.length, 'cell')}, from ${addressOf(unknown[0])} on, were never computed, and count as missing; ` +
      'open the workbook in a spreadsheet program, recalculate it and save it',
  );
}

export async function readSheet(file: ZipEntry, book: Workbook): Promise<Sheet> {
  const sheet: Sheet = { rows: [], merged: [], notes: [] };
  const doubts: Doubts = { times: [], durations: [], blanks: [], zeros: [], formulas: 0 };
  const inline = richText();
  let place: Place = { row: -1, column: -1 };
  let cell = { type: '', style: 0, stored: '', isFormula: false };

  function numberIn(stored: string): Cell {
    const [days, shown] = [Number(stored), book.styles[cell.style] ?? 'number'];
    if (!Number.isFinite(days)) return stored;
    if (shown === 'number') return days;
    if (shown === 'duration') doubts.durations.push(place);
    else if (shown === 'time' ? days < LONGEST_DAYS : days > 0 && days < 1) doubts.times.push(place);
    else return spellDate(dateAfter(days - book.epoch));
    return days;
  }

  function value(): Cell {
    const { type, stored } = cell;
    if (type === 'inlineStr') return inline.take().trim();
    if (stored === '' || type === 'e') return undefined;
    if (type === 'str') return withControls(stored).trim();
    if (type === 'b') return String(stored === '1' || stored === 'true');
    if (type === 'd') return spellDate(new Date(/T[\d:.]+$/.test(stored) ? `${stored}Z` : stored)) || stored;
    if (type !== 's') return numberIn(stored);
    if (!(stored in book.strings)) throw new Error(`cell ${addressOf(place)} has a string that the workbook lacks`);
    return book.strings[Number(stored)].trim();
  }

  function endCell(): void {
    if (cell.isFormula) {
      doubts.formulas++;
      if (cell.stored === '0') doubts.zeros.push(place);
      else if (cell.stored === '' && !/str/i.test(cell.type)) doubts.blanks.push(place);
    }
    const found = value();
    if (found === undefined || found === '') return;
    sheet.rows[place.row] ??= [];
    sheet.rows[place.row][place.column] = found;
  }

  await readXml(file, {
    open: {
      ...inline.open,
      // A row or a cell without an address follows the last.
      row(attribute) {
        place = { row: Number(attribute('r') || place.row + 2) - 1, column: -1 };
      },
      c(attribute) {
        const address = attribute('r');
        place = address ? placeAt(address) : { ...place, column: place.column + 1 };
        cell = { type: attribute('t'), style: Number(attribute('s')), stored: '', isFormula: false };
      },
      f() {
        cell.isFormula = true;
      },
      mergeCell(attribute) {
        const [first, last = first] = attribute('ref').split(':').map(placeAt);
        sheet.merged.push([first, last]);
      },
    },
    close: {
      ...inline.close,
      v(text) {
        cell.stored = text;
      },
      c: endCell,
    },
  });
  const width = sheet.rows.reduce((most, cells) => Math.max(most, cells.length), 0);
  checkShape(sheet.rows.length, width, sheet.rows.length * width);
  settleTimes(sheet, doubts);
  settleFormulas(sheet, doubts, book);
  return sheet;
}
