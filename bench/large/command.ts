// One run of `svrg fit` in a process of its own, from the file to the model.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { COMMAND, type Model } from '../support/built.js';
import { cachePath } from '../support/cache.js';
import { refuse } from '../support/choose.js';
import { progress } from '../support/print.js';
import type { Files } from './files.js';

/** Makes the process write its greatest resident size, in KiB, to its fourth stream as it ends. */
const TELL_PEAK = `data:text/javascript,import{writeSync}from'node:fs';process.on('exit',()=>writeSync(3,String(process.resourceUsage().maxRSS)))`;

export interface Measured {
  model: Model;
  seconds: number;
  peak: number;
}

export function fitFile({ data, labels }: Files, flags: (string | number)[]): Measured {
  const output = cachePath('large', 'model.json');
  const words = ['fit', data, ...(labels ? ['--labels', labels] : []), ...flags.map(String), '-o', output];
  progress(`svrg ${words.join(' ')}`);
  const started = performance.now();
  const { status, output: streams } = spawnSync(process.execPath, ['--import', TELL_PEAK, COMMAND, ...words], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) refuse(`svrg ended with status ${status}: ${streams[2]}`);
  return { model: JSON.parse(readFileSync(output, 'utf8')), seconds, peak: 1024 * Number(streams[3]) };
}
