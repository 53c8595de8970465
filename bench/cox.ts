// Lasso Cox paths and 5-fold cross-validations beside glmnet, over the values that it chooses; and their growth with the rows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../src/data/random.js';
import { svrg } from './support/built.js';
import { inFreshProcess } from './support/child.js';
import { refuse, runParts, type Shrink } from './support/choose.js';
import { retrieve, type Stored, store } from './support/datasets.js';
import { askPeer } from './support/peers.js';
import { count, duration, markdownTable, printSection, progress, times } from './support/print.js';
import { coldAndWarm, printRaces, type Race } from './support/race.js';

const CALLS = ['path', 'cv'] as const;
type Posed = Stored & { call: (typeof CALLS)[number]; values?: number[] };

/** The log of a row's hazard is a third of its planted target, and about a third of the rows are censored. */
function survivalData(stored: Stored) {
  const [{ X, y: planted }, random] = [retrieve(stored), new Random(1)];
  const wait = (rate: number) => -Math.log(1 - random.uniform()) / rate;
  const ends = planted.map((target) => wait(Math.exp(target / 3)));
  const time = ends.map((end) => Math.min(end, wait(0.5)));
  return { X, time, y: time.map((last, row) => Number(last === ends[row])) };
}

const storeOf = (rows: number, cols: number) => store({ rows, cols, loss: 'squared', correlation: 0.5 });

const timeOurs = inFreshProcess('cox', async ({ call, values, ...stored }: Posed) => {
  const [data, options] = [survivalData(stored), { loss: 'cox' as const, values }];
  const { cold, warm, result } = await coldAndWarm(async () =>
    call === 'cv' ? [await svrg.cv(data, options)] : (await svrg.path(data, options)).models,
  );
  const fault = result.flatMap(({ report }) => report.warnings).find((warning) => warning.includes('converge'));
  return fault ? refuse(fault) : { cold, warm };
});

async function race(name: string, stored: Stored): Promise<void> {
  const { time, y } = survivalData(stored);
  writeFileSync(join(stored.folder, 'time.bin'), time);
  writeFileSync(join(stored.folder, 'event.bin'), y);
  const races: [string, Race][] = [];
  for (const call of CALLS) {
    progress(`${name} ${call}`);
    const { seconds, values } = askPeer<{ seconds: number; values: number[] }>('cox.R', {
      ...stored,
      call,
      loss: 'squared',
    });
    races.push([call, { peer: { name: 'glmnet', seconds }, ...(await timeOurs({ ...stored, call, values })) }]);
  }
  printRaces(`${name}, ${count(stored.rows)} × ${count(stored.cols)}`, races);
}

async function growth(shrink: Shrink): Promise<void> {
  const sizes = [shrink(10_000), 10 * shrink(10_000)];
  const rows = [];
  for (const call of CALLS) {
    const seconds = [];
    for (const size of sizes) seconds.push((await timeOurs({ ...(await storeOf(size, 50)), call })).warm);
    rows.push([call, ...seconds.map(duration), times(seconds[1] / seconds[0])]);
  }
  printSection(
    'growth, with 50 columns',
    markdownTable(['job', ...sizes.map((it) => `${count(it)} rows`), 'ratio'], rows),
  );
}

await runParts({
  tall: async (shrink) => race('tall', await storeOf(shrink(20_000), 100)),
  wide: async (shrink) => race('wide', await storeOf(shrink(200), 5000)),
  growth,
});
