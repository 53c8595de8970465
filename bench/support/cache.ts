import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A path in the benchmarks' cache, whose folder exists. Deleting .cache/bench loses nothing but time. */
export function cachePath(...parts: string[]): string {
  const path = join('.cache', 'bench', ...parts);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

export function fingerprint(...parts: (string | NodeJS.ArrayBufferView)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 12);
}

/** The JSON value that `compute` gives, which is computed again only when `key`, all that it depends on, changes. */
export async function remembered<Value>(name: string, key: unknown, compute: () => Promise<Value>): Promise<Value> {
  const path = cachePath('found', `${name}-${fingerprint(JSON.stringify(key))}.json`);
  if (!existsSync(path)) {
    writeFileSync(`${path}.part`, JSON.stringify(await compute()));
    renameSync(`${path}.part`, path);
  }
  return JSON.parse(readFileSync(path, 'utf8'));
}
