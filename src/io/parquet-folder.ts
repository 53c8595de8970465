// A folder of Parquet files, as Spark, DuckDB and pyarrow write one.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput } from './limits.js';

/** Paths within the folder, in order. Names that start with a dot or an underscore are the writer's own bookkeeping. */
async function filesIn(folder: string, within: string[] = []): Promise<string[][]> {
  const entries = await readdir(join(folder, ...within), { withFileTypes: true });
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

function partitionValue(text: string): string | number | null {
  if (text === '__HIVE_DEFAULT_PARTITION__' || text === 'NULL') return null;
  return String(Number(text)) === text ? Number(text) : unescaped(text);
}

/** Each file's path within the folder, and the values that folders such as year=2024 give its rows. */
export async function partsIn(folder: string) {
  const files = await filesIn(folder);
  if (files.length === 0) throw badInput('it is a folder, and holds no Parquet file');
  return files.map((path) => {
    const pairs = path.slice(0, -1).flatMap((name) => (name.includes('=') ? [name.split(/=(.*)/s)] : []));
    return {
      name: join(...path),
      partition: Object.fromEntries(pairs.map(([key, value]) => [unescaped(key), partitionValue(value)])),
    };
  });
}
