import { isNumber, isWord } from '../../tables/cells/numbers.js';
import { NONE, type Quoting, SPACES } from './quoting.js';
import { type CsvRecord, isBlank, RecordSplitter } from './records.js';

/** In order of preference, since a comma or a space also turns up inside cells. */
const CANDIDATES = ['\t', ';', '|', ',', SPACES];

export const isComment = (line: string): boolean => line.startsWith('# ');

/** The records of the first lines of a file. A bad quote ends them: the full read will report it. */
export function sampleRecords(lines: string[], firstLine: number, delimiter: string, quoting?: Quoting): CsvRecord[] {
  const records: CsvRecord[] = [];
  const splitter = new RecordSplitter(delimiter, (record) => records.push(record), quoting);
  try {
    for (const [at, text] of lines.entries()) splitter.push(text, firstLine + at);
    splitter.finish();
  } catch {}
  return records;
}

/** The commonest number of cells. Of two that are as common, the first. */
export function usualWidth(records: CsvRecord[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of records) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  let [usual, most] = [1, 0];
  for (const [width, times] of counts) if (times > most) [usual, most] = [width, times];
  return usual;
}

const isEvenTail = (records: CsvRecord[], width: number) =>
  records.slice(-2).every(({ cells }) => cells.length === width);

/** Whether a delimiter only parts the words or the tags of a single column, whose cells happen to have as many of them. */
function isOneColumnOfText(records: CsvRecord[], even: CsvRecord[], delimiter: string, lines: string[]): boolean {
  const hasOneName = records[0].cells.length === 1;
  if (delimiter === '\t' || (!hasOneName && delimiter !== SPACES)) return false;
  const withoutSpace = new RegExp(`[${delimiter}]\\S`);
  const isProse = delimiter === SPACES || !lines.some((line) => withoutSpace.test(line));
  const [first, ...rest] = even.map(({ cells }) => cells);
  const rows = rest.length > 0 ? rest : [first];
  const numeric = [...first.keys()].filter((at) => 2 * rows.filter((row) => isNumber(row[at])).length > rows.length);
  if (numeric.length > 0) {
    const hasHeader = numeric.every((at) => isWord(first[at]));
    return isProse && hasOneName && !hasHeader && 2 * numeric.length <= first.length;
  }
  if (delimiter === SPACES) return even.length < records.length;
  const cells = new Set(rest.flat());
  return isProse || rest.length === 0 || first.some((cell) => cell !== '' && cells.has(cell));
}

/** The delimiter that gives the most even rows and the cleanest cells. */
export function detectDelimiter(sample: string[], quoting?: Quoting): string {
  const lines = sample.filter((line) => line.trim() !== '' && !isComment(line));
  let [best, bestScore] = [NONE, 0];
  for (const delimiter of CANDIDATES) {
    const records = sampleRecords(lines, 1, delimiter, quoting).filter((record) => !isBlank(record));
    const split = records.filter(({ cells }) => cells.length > 1);
    // Titles are single cells, and in a short file they may outnumber the rows. Spaces also part the words of a label.
    const endsTheSample = split.length > 1 && split.at(-1) === records.at(-1) && delimiter !== SPACES;
    if (split.length === 0 || (split.length < records.length / 2 && !endsTheSample)) continue;
    const width = usualWidth(split);
    const even = split.filter(({ cells }) => cells.length === width);
    // Under a name of one word, uneven lines are sentences.
    if (
      records[0].cells.length === 1 &&
      even.length < 0.7 * (records.length - 1) &&
      (delimiter === SPACES || !isEvenTail(records, width))
    )
      continue;
    if (isOneColumnOfText(records, even, delimiter, lines)) continue;
    // Tabs that part every line evenly are no accident.
    if (delimiter === '\t' && even.length === records.length && even.length > 2) return delimiter;
    const cells = even.slice(-50).flatMap((record) => record.cells.slice(0, 50));
    const score = even.length / records.length + cells.reduce((sum, cell) => sum + cleanliness(cell), 0) / cells.length;
    if (score > bestScore + 1e-9) [best, bestScore] = [delimiter, score];
  }
  const isOneColumn =
    lines.length > 1 && !lines[0].includes(best) && lines.slice(1).every((line) => isNumber(line.trim()));
  return isOneColumn ? NONE : best;
}

function cleanliness(cell: string): number {
  if (isNumber(cell) && !/[.,]$/.test(cell)) return 1;
  return /[\t;|,"]/.test(cell) ? 0 : 0.8;
}
