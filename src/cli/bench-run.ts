// The CPU against WebGPU at growing sizes, for as long as is allowed.

import { totalmem } from 'node:os';
import { adapterName, isSoftware, leaseDevice } from '../backends/webgpu/device.js';
import { DeviceFailure } from '../backends/webgpu/memory.js';
import { duration, figure } from '../messages/figures.js';
import { JOBS, type JobTimes, jobBytes, jobsSummary, timeJob } from './bench-jobs.js';
import { LAYOUTS, type Layout, type Measurement, measure, sampleOf } from './bench-measure.js';
import { type PaperTimes, paperBytes, paperSummary, timePaper } from './bench-paper.js';
import { columns } from './layout.js';

const FIRST_ROWS = { fit: 2 ** 10, job: 2 ** 8 };
const GROWTH = 2;
/** The data is held three times: by the caller, the CPU backend and the device. */
const MOST_BYTES = Math.min(2 ** 30, totalmem() / 8);

interface Size {
  layout: Layout;
  rows: number;
  cols: number;
  bytes: number;
  cpu: Measurement;
  webgpu?: Measurement;
}

export interface BenchResult {
  adapter: { name: string; software: boolean } | null;
  jobs: JobTimes[];
  paper: PaperTimes[];
  sizes: Size[];
  /** For each layout, the rows from which WebGPU was faster at every size measured; null if there are none. */
  gpuWinsFrom: Record<Layout, number | null>;
  notes: string[];
}

export function winsFrom(sizes: Size[], layout: Layout): number | null {
  const own = sizes.filter((size) => size.layout === layout && size.webgpu);
  const lastLoss = own.findLastIndex(({ cpu, webgpu }) => !(webgpu?.converged && webgpu.seconds < cpu.seconds));
  return own[lastLoss + 1]?.rows ?? null;
}

const bytesOf = (layout: Layout, rows: number) => rows * LAYOUTS[layout].perRow * LAYOUTS[layout].entryBytes;

async function timeFit(layout: Layout, rows: number, device?: GPUDevice): Promise<Size> {
  const sample = sampleOf(layout, rows);
  const cpu = await measure(sample);
  return {
    layout,
    rows,
    cols: sample.X.cols,
    bytes: bytesOf(layout, rows),
    cpu,
    webgpu: device && (await measure(sample, device)),
  };
}

export async function runBench(seconds: number, show?: (update: string) => void): Promise<BenchResult> {
  const deadline = performance.now() + 1000 * seconds;
  const lease = await leaseDevice();
  const notes = 'cause' in lease ? [`Only the CPU was measured: ${lease.cause}. ${lease.advice}.`] : [];
  let device = 'cause' in lease ? undefined : lease.device;
  const adapter = device ? { name: adapterName(device.adapterInfo), software: isSoftware(device.adapterInfo) } : null;
  if (adapter?.software)
    notes.push('The adapter is software: its counts hold for a GPU, but its times say nothing of one.');
  const [sizes, jobs, paper]: [Size[], JobTimes[], PaperTimes[]] = [[], [], []];

  /** A series goes on with the CPU alone once the device has failed. */
  const orCpu = async <T>(what: string, work: (device?: GPUDevice) => Promise<T>): Promise<T> => {
    try {
      return await work(device);
    } catch (error) {
      const { cause } = error as Error;
      if (!(cause instanceof DeviceFailure)) throw error;
      notes.push(`WebGPU stopped at ${what}: ${cause.message}.`);
      device = undefined;
      return work();
    }
  };
  const series = [
    ...(Object.keys(JOBS) as JobTimes['job'][]).map((job) => ({
      name: job as string,
      rows: FIRST_ROWS.job,
      bytesOf: jobBytes,
      run: (rows: number, device?: GPUDevice) => timeJob(job, rows, device),
    })),
    { name: 'vrpsg', rows: FIRST_ROWS.fit, bytesOf: paperBytes, run: timePaper },
    ...(['dense', 'sparse'] as const).map((layout) => ({
      name: layout,
      rows: FIRST_ROWS.fit,
      bytesOf: (rows: number) => bytesOf(layout, rows),
      run: (rows: number, device?: GPUDevice) => timeFit(layout, rows, device),
    })),
  ].map((it) => ({ ...it, took: 0 }));

  for (let isFirst = true, going = series; going.length > 0; isFirst = false) {
    for (const own of going) {
      const what = `${own.name}, ${own.rows.toLocaleString('en-US')} rows`;
      const run = () => orCpu<Size | JobTimes | PaperTimes>(what, (device) => own.run(own.rows, device));
      show?.(what);
      // The first run compiles, on either backend.
      if (isFirst) await run();
      const started = performance.now();
      const found = await run();
      if ('job' in found) jobs.push(found);
      else if ('layout' in found) sizes.push(found);
      else paper.push(found);
      [own.took, own.rows] = [performance.now() - started, GROWTH * own.rows];
    }
    let end = performance.now();
    going = going.filter(({ took, rows, bytesOf }) => {
      const fits = bytesOf(rows) <= MOST_BYTES && end + GROWTH * took <= deadline;
      if (fits) end += GROWTH * took;
      return fits;
    });
  }
  if ('release' in lease) lease.release();
  return {
    adapter,
    jobs,
    paper,
    sizes,
    gpuWinsFrom: { dense: winsFrom(sizes, 'dense'), sparse: winsFrom(sizes, 'sparse') },
    notes,
  };
}

function cells(backend: string, { seconds, converged, passes, snapshotGBps, minibatchGBps, perEpoch }: Measurement) {
  const counts = perEpoch
    ? [perEpoch.dispatches, perEpoch.readbacks, perEpoch.bytesWritten / 1e3, perEpoch.bytesRead / 1e3]
    : [];
  return [
    backend,
    converged ? duration(seconds) : 'not reached',
    ...[passes, snapshotGBps, minibatchGBps].map((value) => figure(value, 3)),
    ...Array.from({ length: 4 }, (_, k) => (perEpoch ? figure(counts[k], 3) : '')),
  ];
}

export function benchSummary({ adapter, jobs, paper, sizes, gpuWinsFrom, notes }: BenchResult): string[] {
  const header = [
    ['', '', '', 'time to', '', 'snapshot', 'minibatch', 'an epoch:', '', '', ''],
    ['rows', 'MB', 'backend', '1e-6', 'passes', 'GB/s', 'GB/s', 'dispatches', 'readbacks', 'kB up', 'kB down'],
  ];
  const tables = (['dense', 'sparse'] as const).flatMap((layout) => {
    const own = sizes.filter((size) => size.layout === layout);
    const rows = own.flatMap(({ rows, bytes, cpu, webgpu }) => [
      [rows.toLocaleString('en-US'), figure(bytes / 1e6, 3), ...cells('cpu', cpu)],
      ...(webgpu ? [['', '', ...cells('webgpu', webgpu)]] : []),
    ]);
    const from = gpuWinsFrom[layout]?.toLocaleString('en-US');
    const verdict = from ? `WebGPU wins from ${from} rows.` : 'WebGPU did not win at the largest size measured.';
    return [
      `l1 logistic regression, ${layout}, ${own[0].cols} columns`,
      ...columns([...header, ...rows], 'rrlrrrrrrrr'),
      ...(adapter ? [`  ${verdict}`] : []),
      '',
    ];
  });
  const timedBy = [...new Set(sizes.flatMap(({ webgpu }) => webgpu?.timedBy ?? []))].join(' and ');
  const source = adapter ? [`WebGPU ran on ${adapter.name}, with its kernels timed by ${timedBy || 'nothing'}.`] : [];
  return [...jobsSummary(jobs), ...paperSummary(paper, adapter?.software ?? false), ...tables, ...source, ...notes];
}
