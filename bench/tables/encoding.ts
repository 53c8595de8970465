// The cost of encoding a table with every kind of column, and of scoring one record.
import { writeFileSync } from 'node:fs';
import { Random } from '../../src/data/random.js';
import { readDataFile } from '../../src/io/read-file.js';
import { prepareTraining } from '../../src/model/training/training.js';
import { svrg } from '../support/built.js';
import { cachePath } from '../support/cache.js';
import { inFreshProcess } from '../support/child.js';
import { count, duration, markdownTable, printSection, size, times } from '../support/print.js';
import { longestStall, timed, warmMedian } from '../support/timing.js';

function makeRecord(random: Random, row: number) {
  const word = () => `w${Math.floor(50_000 ** random.uniform()).toString(36)}`;
  return {
    id: `order-${row}`,
    size: random.below(1e5) / 100,
    town: `town ${random.below(500)}`,
    fee: `$${random.below(1e6) / 100}`,
    at: new Date(1.7e12 + 1000 * random.below(1e8)).toISOString(),
    note: Array.from({ length: 8 }, word).join(' '),
    y: random.below(2),
  };
}

const encodeFile = inFreshProcess('encode', async (path: string) => {
  const before = process.memoryUsage().rss;
  const started = performance.now();
  const stall = await longestStall(async () => prepareTraining(await readDataFile(path), { target: 'y' }));
  return {
    seconds: (performance.now() - started) / 1000,
    stall,
    bytes: 1024 * process.resourceUsage().maxRSS - before,
  };
});

export async function growth(): Promise<void> {
  const results = [];
  for (const rows of [100_000, 1_000_000]) {
    const [random, path] = [new Random(1), cachePath('table.csv')];
    writeFileSync(path, `${Object.keys(makeRecord(random, 0))}\n`);
    let file = 0;
    for (let from = 0; from < rows; from += 10_000) {
      const text = Array.from({ length: 10_000 }, (_, k) => `${Object.values(makeRecord(random, from + k))}\n`).join(
        '',
      );
      writeFileSync(path, text, { flag: 'a' });
      file += text.length;
    }
    results.push({ rows, file, ...(await encodeFile(path)) });
  }
  const [small, large] = results;
  const lines = results.map(({ rows, file, seconds, bytes, stall }) => [
    `${count(rows)} rows, ${size(file)}`,
    duration(seconds),
    size(bytes),
    duration(stall),
  ]);
  lines.push(['growth', times(large.seconds / small.seconds), times(large.bytes / small.bytes), '']);
  printSection(
    'Reading and encoding',
    markdownTable(['table', 'time', 'peak memory', 'longest stall of the event loop'], lines),
  );
}

export async function scoring(): Promise<void> {
  const random = new Random(1);
  const records = Array.from({ length: 5000 }, (_, row) => makeRecord(random, row));
  const rows: string[][] = [];
  for (const [name, ignore] of [
    ['a number and a category', 'fee,at,note'],
    ['with money, a date and a text too', []],
  ] as const) {
    const model = await svrg.fit(records, { target: 'y', ignore, l2: 0.01 });
    const seconds = await warmMedian(timed(() => records.map((record) => svrg.predict(model, record))));
    rows.push([name, count(model.features), `${((1e6 * seconds) / records.length).toFixed(0)} µs`]);
  }
  printSection('Scoring one record', markdownTable(['record', 'features', 'time'], rows));
}
