// What the sheets of an .xlsx workbook share: their list, their strings and their formats.
import type { ZipEntry } from '../../zip.js';
import { type Shown, shownBy } from './number-formats.js';
import { isTrue, readXml, richText } from './xml.js';

export interface SheetEntry {
  name: string;
  isHidden: boolean;
  /** Absent for a sheet that is only a chart. */
  file?: ZipEntry;
}

export interface Workbook {
  /** In the order of their tabs. */
  sheets: SheetEntry[];
  strings: string[];
  /** What each style of cell shows. */
  styles: Shown[];
  /** The number that it gives to the first day of 1970. */
  epoch: number;
  /** Whether it asks to have its formulas computed when it is opened. */
  wantsComputing: boolean;
}

/** Where days count from 1900, and where they count from 1904. */
const EPOCHS = [25_569, 24_107];

/** The files that the workbook refers to, by their ids. */
async function readLinks(entries: ZipEntry[]) {
  const byPath = new Map(entries.map((entry) => [entry.name.toLowerCase(), entry]));
  const links = new Map<string, { type: string; file?: ZipEntry }>();
  await readXml(byPath.get('xl/_rels/workbook.xml.rels'), {
    open: {
      Relationship(attribute) {
        const path = decodeURI(new URL(attribute('Target'), 'file:///xl/').pathname).slice(1);
        links.set(attribute('Id'), {
          type: attribute('Type').replace(/.*\//, ''),
          file: byPath.get(path.toLowerCase()),
        });
      },
    },
  });
  const fileOf = (wanted: string) =>
    [...links.values()].find(({ type }) => type === wanted)?.file ?? byPath.get(`xl/${wanted.toLowerCase()}.xml`);
  return { links, fileOf };
}

async function readStrings(file: ZipEntry | undefined): Promise<string[]> {
  const [strings, { open, close, take }] = [[] as string[], richText()];
  await readXml(file, { open, close: { ...close, si: () => strings.push(take()) } });
  return strings;
}

async function readStyles(file: ZipEntry | undefined): Promise<Shown[]> {
  const [codes, styles] = [new Map<number, string>(), [] as Shown[]];
  let areForCells = false;
  await readXml(file, {
    open: {
      numFmt: (attribute) => codes.set(Number(attribute('numFmtId')), attribute('formatCode')),
      cellXfs() {
        areForCells = true;
      },
      xf(attribute) {
        const id = Number(attribute('numFmtId'));
        if (areForCells) styles.push(shownBy(id, codes.get(id)));
      },
    },
    close: {
      cellXfs() {
        areForCells = false;
      },
    },
  });
  return styles;
}

export async function openWorkbook(entries: ZipEntry[]): Promise<Workbook> {
  const { links, fileOf } = await readLinks(entries);
  const [strings, styles] = [await readStrings(fileOf('sharedStrings')), await readStyles(fileOf('styles'))];
  const book: Workbook = { sheets: [], strings, styles, epoch: EPOCHS[0], wantsComputing: false };
  await readXml(fileOf('workbook'), {
    open: {
      workbookPr(attribute) {
        if (isTrue(attribute('date1904'))) book.epoch = EPOCHS[1];
      },
      calcPr(attribute) {
        book.wantsComputing = isTrue(attribute('fullCalcOnLoad'));
      },
      sheet(attribute) {
        const { type, file } = links.get(attribute('id')) ?? {};
        if (type === 'worksheet' && !file) throw new Error('a sheet is missing');
        const isHidden = /hidden/i.test(attribute('state'));
        book.sheets.push({ name: attribute('name'), isHidden, ...(type === 'worksheet' && { file }) });
      },
    },
  });
  return book;
}
