import type { Table } from '../../tables/table.js';
import type { Chunks } from '../bytes.js';
import type { Job } from '../job.js';
import { DELIMITER_NAMES } from '../options.js';
import { textLines } from '../text.js';
import type { TableData } from '../types.js';
import { detectDelimiter } from './delimiter.js';
import { findLayout } from './layout.js';
import { RowReader } from './row-reader.js';

/** The layout is judged from this many lines, or from fewer if they are long. */
const SAMPLE = { lines: 300, fewestLines: 12, characters: 2 ** 19 };

/** Reads delimited text as people and spreadsheets save it. */
export async function readCsv(chunks: Chunks, job: Job): Promise<TableData> {
  return { kind: 'table', format: 'csv', table: await readLines(textLines(chunks, job), job), notes: job.notes };
}

/** The lines come in blocks. */
export async function readLines(
  blocks: AsyncIterable<string[]>,
  job: Job,
  given = job.options.delimiter,
): Promise<Table> {
  let toSkip = job.options.skipLines ?? 0;
  let firstLine = 1 + toSkip;
  let reader: RowReader | undefined;
  const sample: string[] = [];
  let characters = 0;

  const start = () => {
    const declared = /^"?sep=(.)"?\s*$/i.exec(sample[0] ?? '')?.[1];
    if (declared) {
      sample.shift();
      firstLine++;
    }
    const delimiter = given
      ? (DELIMITER_NAMES.get(given) ?? given)
      : (declared ?? detectDelimiter(sample, job.options.quote));
    const started = new RowReader(findLayout(sample, firstLine, delimiter, job), delimiter, firstLine, job);
    started.split(sample);
    return started;
  };

  for await (const lines of blocks) {
    let at = 0;
    for (; !reader && at < lines.length; at++) {
      if (toSkip > 0) toSkip--;
      else if (sample.length === 0 && lines[at].trim() === '') firstLine++;
      else {
        sample.push(lines[at]);
        characters += lines[at].length;
        if (sample.length >= (characters < SAMPLE.characters ? SAMPLE.lines : SAMPLE.fewestLines)) reader = start();
      }
    }
    await reader?.read(at > 0 ? lines.slice(at) : lines);
  }
  return (reader ?? start()).finish();
}
