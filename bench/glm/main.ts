// npm run bench:glm -- [poisson | quantile | groups ...]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../src/data/random.js';
import { coldAndWarm } from '../jobs/ours.js';
import { printRaces, type Race } from '../jobs/report.js';
import { askDriver, type PeerTime } from '../jobs/theirs.js';
import { svrg } from '../support/built.js';
import { inFreshProcess, runProgram } from '../support/child.js';
import { choose, readArguments, refuse } from '../support/choose.js';
import { retrieve, type Stored, store } from '../support/datasets.js';
import type { Recipe } from '../support/generate.js';
import { duration, markdownTable, printMachine, printSection, progress, times } from '../support/print.js';

type Options = NonNullable<Parameters<typeof svrg.path>[1]>;
interface Request {
  stored: Stored;
  options: Options;
  exposure?: boolean;
}

const ROWS = 200_000;
/** About as many as scikit-learn's linear program finishes in a minute. */
const FEW_ROWS = 12_000;
const SHAPES: Record<string, Omit<Recipe, 'rows'>> = {
  dense: { cols: 100, loss: 'squared' },
  sparse: { cols: 2000, perRow: 20, loss: 'squared' },
};

/** For Poisson, counts whose log rate is a sixth of the stored target, with exposures if they are wanted. */
function dataOf({ stored, options, exposure }: Request) {
  const { X, y } = retrieve(stored);
  if (options.loss !== 'poisson') return { X, y };
  const random = new Random(1);
  const offsets = y.map(() => (exposure ? Math.log(0.1 + random.uniform()) : 0));
  const counts = y.map((value, i) => {
    let count = -1;
    for (let left = Math.exp(value / 6 + offsets[i]); left > 0; left -= Math.log(1 / (1 - random.uniform()))) count++;
    return count;
  });
  return { X, y: counts, offsets: exposure ? offsets : undefined };
}

const timeFit = inFreshProcess('fit', async (request: Request) => {
  const data = dataOf(request);
  const { onProgress: _, ...options } = request.options;
  const { cold, warm, result } = await coldAndWarm(() => svrg.fit(data, options));
  const { converged, objective, gap } = result.report;
  if (!converged) refuse(`${options.loss} did not converge`);
  return { cold, warm, optimum: objective - (gap ?? 0) };
});

const timePath = inFreshProcess('path', async (request: Request) => {
  const data = dataOf(request);
  return (await coldAndWarm(() => svrg.path(data, request.options))).warm;
});

async function race(name: string, request: Request, drivers: string[]): Promise<Race> {
  progress(name);
  const { stored, options } = request;
  const { y, offsets } = dataOf(request);
  writeFileSync(join(stored.folder, 'targets.bin'), y);
  writeFileSync(join(stored.folder, 'offsets.bin'), offsets ?? new Float64Array(y.length));
  const { cold, warm, optimum } = await timeFit(request);
  const args = [stored.folder, stored.rows, stored.cols, options.loss, options.l1 ?? 0, options.l2 ?? 0, optimum];
  const peers = drivers.map((driver) => askDriver<PeerTime>(driver, args.map(String)));
  return { name, peer: peers.sort((a, b) => a.seconds - b.seconds)[0], cold, warm };
}

async function poisson(): Promise<void> {
  const races = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    const stored = await store({ ...shape, rows: ROWS });
    races.push(await race(`${name}, l2`, { stored, options: { loss: 'poisson', l2: 1e-4 } }, ['glm.R', 'glm.py']));
    const lasso: Request = { stored, options: { loss: 'poisson', l1: 1e-4 }, exposure: true };
    races.push(await race(`${name}, l1, offsets`, lasso, ['glm.R']));
  }
  printRaces('Poisson', races);
}

async function quantile(): Promise<void> {
  const options: Options = { loss: 'quantile', quantile: 0.9, l1: 1e-4 };
  const [races, rows]: [Race[], string[][]] = [[], []];
  for (const [name, shape] of Object.entries(SHAPES)) {
    races.push(await race(name, { stored: await store({ ...shape, rows: FEW_ROWS }), options }, ['glm.py']));
    rows.push([name, duration((await timeFit({ stored: await store({ ...shape, rows: ROWS }), options })).warm)]);
  }
  printRaces(`The 0.9 quantile, on ${FEW_ROWS} rows`, races);
  printSection(`The same on ${ROWS} rows`, markdownTable(['job', 'svrg'], rows));
}

async function groups(): Promise<void> {
  const rows = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    const stored = await store({ ...shape, rows: ROWS });
    const ids = Array.from({ length: shape.cols }, (_, j) => Math.floor(j / 5));
    for (const loss of ['squared', 'poisson'] as const) {
      progress(`${name} ${loss} paths`);
      const lasso = await timePath({ stored, options: { loss, points: 30, minRatio: 0.01 } });
      const grouped = await timePath({
        stored,
        options: { loss, points: 30, minRatio: 0.01, over: 'l1L2', groups: ids },
      });
      rows.push([`${name} ${loss}`, duration(lasso), duration(grouped), times(grouped / lasso)]);
    }
  }
  printSection('Paths of 30 points, in groups of 5', markdownTable(['job', 'lasso', 'group lasso', 'ratio'], rows));
}

await runProgram(async () => {
  const parts = choose(
    Object.entries({ poisson, quantile, groups }),
    ([name]) => [name],
    readArguments({}).positionals,
  );
  printMachine();
  for (const [, run] of parts) await run();
});
