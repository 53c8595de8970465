import type { Table } from '../../tables/table.js';
import type { Chunks } from '../bytes.js';
import type { Job } from '../job.js';
import { DELIMITER_NAMES } from '../options.js';
import { linesIn, type Passage, passages } from '../text.js';
import type { TableData } from '../types.js';
import { detectDelimiter } from './delimiter.js';
import { findLayout } from './layout.js';
import { RowReader } from './row-reader.js';

/** The layout is judged from this many lines, or from fewer if they are long. */
const SAMPLE = { lines: 300, fewestLines: 12, characters: 2 ** 19 };

/** Reads delimited text as people and spreadsheets save it. */
export async function readCsv(chunks: Chunks, job: Job): Promise<TableData> {
  const table = await readPassages((nextLine) => passages(chunks, job, nextLine), job);
  return { kind: 'table', format: 'csv', table, notes: job.notes };
}

/** `open` is told how to find the number of the next line. */
export async function readPassages(
  open: (nextLine: () => number) => AsyncIterable<Passage>,
  job: Job,
  given = job.options.delimiter,
): Promise<Table> {
  let firstLine = 1 + (job.options.skipLines ?? 0);
  let reader: RowReader | undefined;
  const sample: string[] = [];
  let characters = 0;
  /** The passages that the sample is from, the line on which they start, and the one after them. */
  let [held, heldLine, nextLine]: [Passage, number, number] = [{ text: '' }, 1, 1];

  const start = async () => {
    const declared = /^"?sep=(.)"?\s*$/i.exec(sample[0] ?? '')?.[1];
    if (declared) {
      sample.shift();
      firstLine++;
    }
    const delimiter = given
      ? (DELIMITER_NAMES.get(given) ?? given)
      : (declared ?? detectDelimiter(sample, job.options.quote));
    const layout = findLayout(sample, firstLine, delimiter, job);
    const started = new RowReader(
      { ...layout, dataLine: Math.max(layout.dataLine, firstLine) },
      delimiter,
      heldLine,
      job,
    );
    await started.read(held);
    return started;
  };

  /** Tells whether the sample is complete. */
  const addToSample = (passage: Passage) => {
    if (sample.length === 0) [held, heldLine] = [passage, nextLine];
    else held = { text: held.text + passage.text };
    for (const text of linesIn(passage.text)) {
      if (nextLine++ < firstLine) continue;
      if (sample.length === 0 && text.trim() === '') firstLine++;
      else sample.push(text);
      if (sample.length > 0) characters += text.length;
      if (sample.length >= (characters < SAMPLE.characters ? SAMPLE.lines : SAMPLE.fewestLines)) return true;
    }
    return false;
  };

  for await (const passage of open(() => reader?.nextLine ?? nextLine)) {
    if (reader) await reader.read(passage);
    else if (addToSample(passage)) reader = await start();
  }
  return (reader ?? (await start())).finish();
}
