// What bounds a GPU's gain: the host's own time in a WebGPU run, beside the CPU backend's time on one thread.

import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { Meter } from '../../src/backends/webgpu/meter.js';
import type { Matrix } from '../../src/data/matrix.js';
import { takeRows } from '../../src/data/subset.js';
import type { CvOptions } from '../../src/index.js';
import { range } from '../../src/linalg/vector.js';
import { svrg } from '../support/built.js';
import { refuse, type Shrink } from '../support/choose.js';
import { type Source, shrunk, store, userData } from '../support/datasets.js';
import { count, duration, markdownTable, progress, times } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';

interface Case {
  call: 'fit' | 'cv';
  source: Source;
  options: Pick<CvOptions, 'loss' | 'l2' | 'over' | 'points' | 'minRatio'>;
}

const WARM_UP = { rows: 256, stride: 27, runs: 2 };

const softmax = (rows: number, cols: number, classes: number): Case => ({
  call: 'fit',
  source: { rows, cols, classes },
  options: { loss: 'softmax', l2: 0.1 / rows },
});
const lasso = (rows: number, cols: number): Case => ({
  call: 'cv',
  source: { rows, cols, loss: 'logistic' },
  options: { loss: 'logistic', minRatio: 1e-3 },
});

const CASES: Record<string, Case> = {
  'softmax, 12,000 × 192, 32 classes': softmax(12_000, 192, 32),
  'l1 logistic `cv`, 10,000 × 100': lasso(10_000, 100),
  'l2 softmax `cv`, 10,000 × 100, 8 classes': {
    call: 'cv',
    source: { rows: 10_000, cols: 100, classes: 8 },
    options: { loss: 'softmax', over: 'l2', points: 10, minRatio: 1e-3 },
  },
};

/** The seconds in our JavaScript and WebAssembly, and those in the native calls that they make. */
function sharesOf({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile) {
  const frames = new Map(nodes.map(({ id, callFrame }) => [id, callFrame]));
  const parents = new Map(nodes.flatMap(({ id, children = [] }) => children.map((child) => [child, id] as const)));
  const isOurs = (id?: number): boolean =>
    id !== undefined && (/\/dist\/|^wasm:/.test(frames.get(id)?.url ?? '') || isOurs(parents.get(id)));
  const shares = { own: 0, native: 0 };
  for (const [k, id] of samples.entries()) {
    const { url } = frames.get(id) ?? {};
    if (isOurs(id) && !url?.includes('/.cache/')) shares[url ? 'own' : 'native'] += timeDeltas[k] / 1e6;
  }
  return shares;
}

async function profiled<T>(work: () => Promise<T>) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 250 });
  await session.post('Profiler.start');
  const result = await work();
  const { profile } = await session.post('Profiler.stop');
  session.disconnect();
  return { result, ...sharesOf(profile) };
}

async function rowOf(device: GPUDevice, name: string, { call, source, options }: Case): Promise<string[]> {
  progress(name);
  const data = userData(await store(source)) as { X: Matrix; y: Float64Array };
  const run = (where: Pick<CvOptions, 'backend' | 'device'>) => svrg[call](data, { ...options, ...where, threads: 1 });
  const cpu = await warmMedian(
    timed(() => run({ backend: 'cpu' })),
    1,
  );
  // A few rows compile the kernels and warm the host's code.
  const taken = range(WARM_UP.rows).map((k) => (k * WARM_UP.stride) % data.X.rows);
  const few = { X: takeRows(data.X, taken), y: Float64Array.from(taken, (row) => data.y[row]) };
  for (let k = 0; k < WARM_UP.runs; k++)
    await svrg[call](few, { ...options, l2: options.l2 && 1e-3, backend: 'webgpu', device });
  const meter = new Meter(device);
  const {
    result: { report },
    own,
    native,
  } = await profiled(() => run({ backend: 'webgpu', device: meter.device }));
  if (!report.converged || report.warnings.some((it) => it.includes('CPU')))
    refuse(`${name}: ${JSON.stringify(report)}`);
  const { readbacks, dispatches } = meter.counts;
  return [name, ...[cpu, own].map(duration), times(cpu / own), duration(native), count(dispatches), count(readbacks)];
}

export async function hostShares(device: GPUDevice, shrink: Shrink): Promise<string> {
  // Dawn polls the device at every turn of the event loop. On a slow adapter its garbage would swamp the profile.
  Object.assign(globalThis, { setImmediate: (task: () => void) => setTimeout(task, 1) });
  const rows = [];
  for (const [name, job] of Object.entries(CASES))
    rows.push(await rowOf(device, name, { ...job, source: shrunk(job.source, shrink) }));
  const header = ['job', 'CPU backend', "host's share", 'bound', 'WebGPU calls', 'dispatches', 'readbacks'];
  return markdownTable(header, rows);
}
