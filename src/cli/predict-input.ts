// The rows that `predict` reads, a part at a time, each with its labels, offsets and weights.
import { budgetOf } from '../compute/budget.js';
import { isList } from '../data/input.js';
import { partsOf } from '../io/large/parts.js';
import { Room } from '../io/large/room.js';
import { badInput, inFile } from '../io/limits.js';
import { rowsOfTarget } from '../io/matrix/npy.js';
import { checkOpenOptions } from '../io/options.js';
import { checkTakesLabels } from '../io/read.js';
import { nameOfPath, readerOfFile, readValuesFile } from '../io/read-file.js';
import type { LargeData, OpenOptions } from '../io/types.js';
import { count, plural } from '../messages/wording.js';
import { usage } from '../model/options/option-kinds.js';
import { listsOfRows, type Rows, rowsIn } from '../model/prediction/blocks.js';
import type { Target } from '../tables/table.js';
import { namesColumn, readList } from './inputs.js';

/** Predictions gain nothing from more rows in memory than this allows. */
const MOST_BYTES = 256e6;

export const roomToPredict = ({ memory, temporaryFolder }: OpenOptions<string>): Room =>
  new Room({ memory, temporaryFolder }, Math.min(MOST_BYTES, budgetOf(memory)));

/** Each names a file or a column. `weights` is false if there are to be none. */
export interface RowOptions {
  offsets?: string;
  weights?: string | false;
}

export interface Input {
  rows: Rows;
  /** Those of the last part cover the whole file. */
  notes: string[];
}

/** The lists are read whole. `rows` is undefined while the data's length is unknown. */
async function readLists(
  data: LargeData,
  options: OpenOptions<string>,
  { offsets, weights }: RowOptions,
  rows?: number,
) {
  const { labels, signal, encoding, decimal } = options;
  if (labels !== undefined) checkTakesLabels(data);
  if (options.keep && data.kind === 'matrix') throw usage('`keep` names columns of a table, but this data is a matrix');
  const read =
    labels === undefined
      ? undefined
      : await readValuesFile(labels, 'labels', { count: rows, signal, encoding, decimal });
  const listOf = (text: string | undefined, kind: 'numbers' | 'weights') =>
    text === undefined || namesColumn(data, text) ? text : readList(text, kind, rows, signal);
  return {
    y: read?.values,
    offsets: await listOf(offsets, 'numbers'),
    weights: weights === false ? (null as never) : await listOf(weights, 'weights'),
    notes: read?.notes.map((note) => `\`labels\`: ${note}`) ?? [],
  };
}

function checkLength(path: string | undefined, list: Target | string | undefined, rows: number, isAll: boolean): void {
  if (path === undefined || list === undefined || typeof list === 'string') return;
  const found = isList(list) ? list.length : rowsOfTarget(list);
  if (found === rows || (found > rows && !isAll)) return;
  const needed = `${isAll ? '' : 'at least '}${count(rows)} are needed`;
  throw inFile(nameOfPath(path), badInput(`the file has ${plural(found, 'value')}, but ${needed}`));
}

export async function* inputParts(
  path: string,
  given: OpenOptions<string>,
  flags: RowOptions,
  room: Room,
): AsyncGenerator<Input> {
  checkOpenOptions(given);
  const { memory: _, temporaryFolder: __, ...options } = given;
  let lists: Awaited<ReturnType<typeof readLists>> | undefined;
  let [from, base] = [0, undefined as number | undefined];
  for await (const { data, isLast } of partsOf((give) => readerOfFile(path)(options, { room, give }))) {
    const to = from + rowsIn(data);
    lists ??= await readLists(data, options, flags, isLast ? to : undefined);
    checkLength(options.labels, lists.y, to, isLast);
    for (const name of ['offsets', 'weights'] as const) checkLength(flags[name] || undefined, lists[name], to, isLast);
    if (data.kind === 'matrix') {
      base ??= data.indexBase;
      if (data.indexBase !== base) {
        const fault = `there is an index 0, but the first ${plural(from, 'row')} had none; set \`indexBase\` 0`;
        throw inFile(nameOfPath(path), badInput(fault));
      }
    }
    // The file was read with the model's index base, or with the one that the user insists on.
    const rows = { ...data, format: undefined, ...listsOfRows(lists, from, to) } as Rows;
    yield { rows, notes: [...data.notes, ...lists.notes, ...room.notes] };
    from = to;
  }
}
