// Whole commands, each in a process of its own.
import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { COMMAND, type Model } from './built.js';
import { cachePath } from './cache.js';
import { refuse } from './choose.js';

type Words = (string | number)[];

/** Without the variables that hold OpenBLAS to an older processor's kernels. */
const ENV = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

/** A command that fails ends the benchmark. */
export function runCommand([program, ...rest]: Words, env: SpawnSyncOptions['env'] = {}) {
  const start = performance.now();
  const { status, error, output } = spawnSync(String(program), rest.map(String), {
    env: { ...ENV, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0)
    refuse(`${program} failed: ${error?.message ?? output[2]}\ndocs/benchmarks.md says what each benchmark needs.`);
  return { seconds, stdout: output[1] ?? '', fourth: output[3] };
}

export interface Measured {
  seconds: number;
  /** The process's greatest resident size, in bytes. */
  peak: number;
  model: Model;
  /** Holds the model until the next run. */
  file: string;
}

/** `svrg WORDS -o FILE`, from the start of the process to its end. */
export function runSvrg(words: Words): Measured {
  const file = cachePath('model.json');
  const node = [process.execPath, '--import', './bench/support/peak.mjs'];
  const { seconds, fourth } = runCommand([...node, COMMAND, ...words, '-o', file], { PEAK_STREAM: '3' });
  return { seconds, peak: Number(fourth), model: JSON.parse(readFileSync(file, 'utf8')), file };
}
