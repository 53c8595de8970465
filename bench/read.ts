// Times the reading of a large LIBSVM file beside liblinear-train: npm run bench:read [-- MEGABYTES [CASE...]]
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isSparse } from '../src/data/matrix.js';
import { readDataFile } from '../src/io/read-file.js';

/** How each kind of file spells a value, given a number between 0 and 1. */
const CASES: Record<string, (uniform: number) => string> = {
  counts: (uniform) => String(Math.ceil(uniform ** 4 * 20)),
  '6-digits': (uniform) => uniform.toPrecision(6),
  '17-digits': (uniform) => uniform.toPrecision(17),
};

interface Run {
  seconds: number;
  /** Peak resident memory, and the size of the arrays that were read, in bytes. */
  peak: number;
  arrays: number;
}

/** Rows of 50 nonzeros among half a million features. A block of distinct rows is written over and over. */
function writeFile(path: string, bytes: number, spell: (uniform: number) => string): void {
  let draws = 0;
  const uniform = () => Math.abs(Math.sin(++draws) * 1e6) % 1;
  const rows = Array.from({ length: 5000 }, (_, row) => {
    let index = 0;
    const pairs = Array.from({ length: 50 }, () => {
      index += 1 + Math.floor(uniform() * 20_000);
      return `${index}:${spell(uniform())}`;
    });
    return `${row % 2 ? '+1' : '-1'} ${pairs.join(' ')}\n`;
  });
  const block = Buffer.from(rows.join(''));
  const file = openSync(path, 'w');
  for (let written = 0; written < bytes; written += block.length) writeSync(file, block);
  closeSync(file);
}

function timed(command: string, args: string[]) {
  const start = performance.now();
  const result = spawnSync(command, args, { encoding: 'utf8' });
  if (result.error) throw new Error(`${command} did not run: ${result.error.message}`);
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

/** A new process each time, so that Node's start and the compiler's warming up are counted. */
function runOurs(path: string): Run {
  const { stdout, stderr, status, seconds } = timed(process.execPath, [process.argv[1], '--read', path]);
  if (status !== 0) throw new Error(stderr);
  return { ...JSON.parse(stdout), seconds };
}

/** liblinear-train checks its parameters after it has read the file, so a cost of 0 stops it just there. */
function runLiblinear(path: string): number {
  const { stderr, seconds } = timed('liblinear-train', ['-c', '0', path, `${path}.model`]);
  if (!stderr.includes('C <= 0')) throw new Error(`liblinear-train did not stop after reading: ${stderr}`);
  return seconds;
}

async function readAndReport(path: string): Promise<void> {
  const data = await readDataFile(path);
  if (data.kind !== 'matrix' || !isSparse(data.X)) throw new Error('the file was not read as LIBSVM');
  const { values, indices, indptr, rows } = data.X;
  const arrays = values.byteLength + indices.byteLength + indptr.byteLength + 8 * rows;
  console.log(JSON.stringify({ arrays, peak: process.resourceUsage().maxRSS * 1024 }));
}

function compare(megabytes: number, names: string[]): void {
  const repeats = megabytes < 500 ? 3 : 1;
  const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];
  const mega = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;
  console.log(
    `${cpus()[0].model}, Node ${process.versions.node}; ${repeats > 1 ? `median of ${repeats}` : 'one run'}, file in the page cache\n`,
  );
  console.log(
    '| values | file | svrg | liblinear-train | ratio | arrays | peak memory |\n|---|---|---|---|---|---|---|',
  );
  const folder = mkdtempSync(join(tmpdir(), 'svrg-read-'));
  try {
    for (const name of names) {
      if (!CASES[name]) throw new Error(`the cases are ${Object.keys(CASES).join(', ')}`);
      const path = join(folder, 'data.svm');
      writeFile(path, megabytes * 1e6, CASES[name]);
      const runs = Array.from({ length: repeats }, () => ({ ...runOurs(path), peer: runLiblinear(path) }));
      const [ours, peer, peak] = (['seconds', 'peer', 'peak'] as const).map((key) =>
        median(runs.map((run) => run[key])),
      );
      const times = [`${ours.toFixed(2)} s`, `${peer.toFixed(2)} s`, `${(peer / ours).toFixed(2)}×`];
      console.log(`| ${[name, mega(statSync(path).size), ...times, mega(runs[0].arrays), mega(peak)].join(' | ')} |`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [first = '1000', ...rest] = process.argv.slice(2);
if (first === '--read') await readAndReport(rest[0]);
else compare(Number(first), rest.length > 0 ? rest : Object.keys(CASES));
