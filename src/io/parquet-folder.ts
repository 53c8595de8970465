// A folder of Parquet files, as Spark, DuckDB and pyarrow write one.
import { readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { badInput } from './limits.js';

/** Formats whose folders also hold the files of older versions, each with the entry that gives it away. */
const VERSIONED: [name: string, folder: string, file: RegExp][] = [
  ['Delta Lake', '_delta_log', /./],
  ['Apache Iceberg', 'metadata', /\.metadata\.json(\.gz)?$/],
  ['Apache Hudi', '.hoodie', /./],
];

async function versionedFormat(folder: string): Promise<string | undefined> {
  for (const [name, within, file] of VERSIONED)
    if ((await readdir(join(folder, within)).catch(() => [])).some((entry) => file.test(entry))) return name;
}

async function refuseVersioned(folder: string): Promise<void> {
  const format = await versionedFormat(folder);
  if (format) {
    const advice = format === 'Delta Lake' ? 'name that folder' : 'export it as Parquet';
    throw badInput(`${folder} is a table in ${format}, whose files include rows that have been removed; ${advice}`);
  }
}

/** Paths within the folder, in order. Names that start with a dot or an underscore are the writer's own bookkeeping. */
async function filesIn(folder: string, within: string[] = []): Promise<string[][]> {
  const entries = await readdir(join(folder, ...within), { withFileTypes: true });
  if (entries.some(({ name }) => VERSIONED.some(([, sign]) => name === sign)))
    await refuseVersioned(join(folder, ...within));
  const files: string[][] = [];
  for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))) {
    if (/^[._]/.test(entry.name)) continue;
    if (entry.isDirectory()) files.push(...(await filesIn(folder, [...within, entry.name])));
    else if (/\.(parquet|parq|pq)$/i.test(entry.name)) files.push([...within, entry.name]);
  }
  return files;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function partitionValue(text: string | null): string | number | null {
  if (!text || text === '__HIVE_DEFAULT_PARTITION__' || text === 'NULL') return null;
  return String(Number(text)) === text ? Number(text) : text;
}

/** Each file's path within the folder, and the values that folders such as year=2024 give its rows. */
export async function partsIn(folder: string) {
  if ((await versionedFormat(folder)) === 'Delta Lake') {
    const { liveFiles } = await import('./delta-log.js');
    return (await liveFiles(join(folder, '_delta_log'))).map(({ path, partitionValues }) => ({
      name: unescaped(path),
      partition: Object.fromEntries(
        Object.entries(partitionValues ?? {}).map(([key, value]) => [key, partitionValue(value)]),
      ),
    }));
  }
  // The folder may be one of such a table's partitions.
  for (let inner = resolve(folder); /^data$|=/.test(basename(inner)); inner = dirname(inner))
    await refuseVersioned(dirname(inner));
  const files = await filesIn(folder);
  if (files.length === 0) throw badInput('it is a folder, and holds no Parquet file');
  return files.map((path) => {
    const pairs = path.slice(0, -1).flatMap((name) => (name.includes('=') ? [name.split(/=(.*)/s)] : []));
    return {
      name: join(...path),
      partition: Object.fromEntries(pairs.map(([key, value]) => [unescaped(key), partitionValue(unescaped(value))])),
    };
  });
}
