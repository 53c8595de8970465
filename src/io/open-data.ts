// `openData`: reading that leaves large data outside memory.
import { orOutOfMemory } from '../data/allocation.js';
import { inputOf } from './bytes.js';
import type { Gatherer } from './large/gather.js';
import { type Give, partsOf } from './large/parts.js';
import { Room } from './large/room.js';
import { checkOpenOptions } from './options.js';
import { labelsIn, readInput, withLabels } from './read.js';
import type { Data, LargeData, OpenedData, OpenOptions, ReadOptions, Source, ValueOptions, Values } from './types.js';

/** Reads a file, within the room that it is given. */
export type PartReader = (options: ReadOptions<unknown>, parts: { room: Room; give: Give }) => Promise<LargeData>;

async function gathered(read: (give: Give) => Promise<LargeData>, room: Room): Promise<LargeData | undefined> {
  let gatherer: Gatherer | undefined;
  for await (const { data, isLast } of partsOf(read)) {
    if (isLast && !gatherer) return data;
    gatherer ??= (await import('./large/gather.js')).gathererOf(data.kind, room);
    await gatherer.add(data as Data);
    if (isLast) return gatherer.finish(data as Data);
  }
}

export async function openWith<File>(
  read: PartReader,
  readLabels: (file: File, options: ValueOptions) => Promise<Values<'labels'>>,
  given: OpenOptions<File>,
): Promise<OpenedData> {
  checkOpenOptions(given);
  const { memory, temporaryFolder, ...options } = given;
  const { labels } = options;
  const room = new Room({ memory, temporaryFolder });
  try {
    const found = (await gathered((give) => read(options, { room, give }), room)) as LargeData;
    const data = labels === undefined ? found : await withLabels(found, options, (it) => readLabels(labels, it));
    return { ...data, notes: [...data.notes, ...room.notes], close: () => room.close() };
  } catch (error) {
    await room.close();
    return orOutOfMemory('read the data')(error);
  }
}

/**
 * `readData` for data of any size. What is large beside `memory` stays in its file, or goes to a temporary one, and is
 * read from there as it is needed. Close the result when it has served.
 */
export function openData(source: Source, options: OpenOptions = {}): Promise<OpenedData> {
  return openWith(async (it, parts) => readInput(inputOf(source), it, parts), labelsIn, options);
}
