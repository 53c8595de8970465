// The CPU against WebGPU at growing sizes, for as long as is allowed.
import { totalmem } from 'node:os';
import { adapterName, isSoftware, leaseDevice } from '../backends/webgpu/device.js';
import { DeviceFailure } from '../backends/webgpu/memory.js';
import { duration, figure } from '../messages/figures.js';
import { LAYOUTS, type Layout, type Measurement, measure, sampleOf } from './bench-measure.js';
import { columns } from './layout.js';
import { printable } from './terminal.js';

const FIRST_ROWS = 2 ** 12;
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

export async function runBench(seconds: number, show?: (update: string) => void): Promise<BenchResult> {
  const deadline = performance.now() + 1000 * seconds;
  const lease = await leaseDevice();
  const notes = 'cause' in lease ? [`Only the CPU was measured: ${lease.cause}. ${lease.advice}.`] : [];
  let device = 'cause' in lease ? undefined : lease.device;
  const adapter = device ? { name: adapterName(device.adapterInfo), software: isSoftware(device.adapterInfo) } : null;
  if (adapter?.software)
    notes.push('The adapter is software: its counts hold for a GPU, but its times say nothing of one.');
  const sizes: Size[] = [];
  const lastTook = { dense: 0, sparse: 0 };

  for (let rows = FIRST_ROWS, before = -1; sizes.length > before; rows *= GROWTH) {
    before = sizes.length;
    for (const layout of ['dense', 'sparse'] as const) {
      const bytes = rows * LAYOUTS[layout].perRow * LAYOUTS[layout].entryBytes;
      const isFirst = rows === FIRST_ROWS;
      if (bytes > MOST_BYTES || (!isFirst && performance.now() + GROWTH * lastTook[layout] > deadline)) continue;
      show?.(`${layout}, ${rows.toLocaleString('en-US')} rows`);
      const sampled = performance.now();
      const sample = sampleOf(layout, rows);
      // The first run compiles, on either backend.
      if (isFirst) await measure(sample);
      const size: Size = { layout, rows, cols: sample.X.cols, bytes, cpu: await measure(sample) };
      try {
        if (device && isFirst) await measure(sample, device);
        size.webgpu = device && (await measure(sample, device));
      } catch (error) {
        const { cause } = error as Error;
        if (!(cause instanceof DeviceFailure)) throw error;
        notes.push(`WebGPU stopped at ${rows} ${layout} rows: ${cause.message}.`);
        device = undefined;
      }
      sizes.push(size);
      lastTook[layout] = (performance.now() - sampled) / (isFirst ? 2 : 1);
    }
  }
  if ('release' in lease) lease.release();
  return { adapter, sizes, gpuWinsFrom: { dense: winsFrom(sizes, 'dense'), sparse: winsFrom(sizes, 'sparse') }, notes };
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

export function benchSummary({ adapter, sizes, gpuWinsFrom, notes }: BenchResult): string[] {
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
  return [...tables, ...[...source, ...notes].map(printable)];
}
