// A Delta Lake table keeps the files of its older versions. Only its log tells which belong to the present one.
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { badInput, damaged } from './limits.js';

export interface DeltaFile {
  /** Escaped as a URI is. */
  path: string;
  partitionValues?: Record<string, string | null>;
  deletionVector?: unknown;
}

interface Action {
  add?: DeltaFile;
  remove?: DeltaFile;
  metaData?: { configuration?: Record<string, string> };
  sidecar?: unknown;
}

const COMMIT = /^\d{20}\.json$/;
/** A checkpoint in several files has each one's number, and how many there are. */
const CHECKPOINT = /^\d{20}\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet$/;

const versionOf = (name: string) => Number(name.slice(0, 20));

const unreadable = (why: string) =>
  badInput(`it is a Delta Lake table ${why}, which svrg cannot read; export it as Parquet`);

async function actionsIn(path: string): Promise<Action[]> {
  const bytes = await readFile(path);
  try {
    if (path.endsWith('.parquet'))
      return (await parquetReadObjects({ file: new Uint8Array(bytes).buffer, compressors })) as Action[];
    return bytes
      .toString()
      .split('\n')
      .flatMap((line) => (line.trim() ? Object(JSON.parse(line)) : []));
  } catch (error) {
    throw damaged('Delta Lake log', error);
  }
}

/** The files of the last whole checkpoint, and the commits after it. */
function history(names: string[]): string[] {
  const partsLike = (name: string) =>
    names.filter(
      (other) => versionOf(other) === versionOf(name) && CHECKPOINT.test(other) && other.length === name.length,
    );
  const isWhole = (name: string) => partsLike(name).length === Number(CHECKPOINT.exec(name)?.[1] ?? 1);
  const checkpoint = names.findLast((name) => CHECKPOINT.test(name) && isWhole(name));
  const first = checkpoint ? versionOf(checkpoint) + 1 : 0;
  const commits = names.filter((name) => COMMIT.test(name) && versionOf(name) >= first);
  if (commits.some((name, k) => versionOf(name) !== first + k))
    throw unreadable('whose log has a gap or a newer kind of checkpoint');
  return checkpoint ? [...partsLike(checkpoint), ...commits] : commits;
}

/** The files of the newest version, in the order in which they were added. */
export async function liveFiles(log: string): Promise<DeltaFile[]> {
  const live = new Map<string, DeltaFile>();
  let mapping: string | undefined;
  for (const name of history((await readdir(log)).sort())) {
    const actions = await actionsIn(join(log, name));
    // A commit may remove a file and add it again, in either order.
    for (const { remove } of actions) if (remove) live.delete(remove.path);
    for (const { add, metaData, sidecar } of actions) {
      if (add) live.set(add.path, add);
      if (metaData) mapping = metaData.configuration?.['delta.columnMapping.mode'];
      if (sidecar) throw unreadable('with a newer kind of checkpoint');
    }
  }
  const files = [...live.values()];
  if ((mapping ?? 'none') !== 'none') throw unreadable('with column mapping');
  if (files.some(({ deletionVector }) => deletionVector)) throw unreadable('with deletion vectors');
  if (files.some(({ path }) => /^(\w+:|\/)/.test(path))) throw unreadable('with files outside its folder');
  if (files.length === 0) throw badInput('it is a Delta Lake table with no rows');
  return files;
}
