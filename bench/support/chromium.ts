import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { refuse } from './choose.js';

export function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const paths = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  return paths.find(existsSync) ?? refuse('This part needs Chromium on the PATH: apt-get install chromium');
}
