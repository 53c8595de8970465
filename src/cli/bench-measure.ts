// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
// One backend on one generated problem, for `svrg bench`.
import type { Backend, Draws } from '../backends/backend.js';
import { withLoaded } from '../backends/open.js';
import { chooseBackend } from '../backends/select.js';
import { Meter } from '../backends/webgpu/meter.js';
import type { Matrix } from '../data/matrix.js';
import { plantedProblem } from '../data/planted.js';
import { Random } from '../data/random.js';
import { range } from '../linalg/vector.js';
import { fit } from '../model/fit.js';
import { logistic } from '../problem/losses/logistic.js';

/** Entries in a row, the bytes of an entry, and the penalty. */
export const LAYOUTS = {
  dense: { perRow: 100, entryBytes: 4, l1: 0.002 },
  sparse: { perRow: 40, entryBytes: 8, l1: 0.0005 },
};
export type Layout = keyof typeof LAYOUTS;

const SPARSE_COLUMNS = 20_000;
/** A minibatch is this share of the rows, as in an epoch on a device. */
const MINIBATCH = 1 / 32;
/** A kernel is run until it has taken this long, and its best time counts. */
const KERNEL_SECONDS = 0.1;

export interface Sample {
  layout: Layout;
  X: Matrix;
  y: Float64Array;
}

export interface Measurement {
  /** To a relative gap of 1e-6, with the copying and the upload. */
  seconds: number;
  passes: number;
  converged: boolean;
  /** The bytes of the rows that a call covers, counted once, over its time. */
  snapshotGBps: number;
  minibatchGBps: number;
  timedBy: 'timestamp queries' | 'the clock';
  /** Without the upload. Newton steps, if any, count as epochs. */
  perEpoch?: { dispatches: number; readbacks: number; bytesWritten: number; bytesRead: number };
}

/** Float32 data with logistic labels. Neighbouring dense columns are correlated. */
export function sampleOf(layout: Layout, rows: number): Sample {
  const { perRow } = LAYOUTS[layout];
  if (layout === 'sparse') {
    const { X, y } = plantedProblem({ rows, cols: SPARSE_COLUMNS, perRow, planted: 100, target: 'labels', seed: 1 });
    return { layout, X, y };
  }
  const random = new Random(1);
  const truth = new Float64Array(perRow).map((_, j) => (j % 3 ? 0 : random.normal() / 2));
  const values = new Float32Array(rows * perRow);
  const y = new Float64Array(rows).map((_, i) => {
    let margin = 0;
    for (let j = 0, value = 0; j < perRow; j++) {
      value = 0.7 * value + 2.5 * (random.uniform() - 0.5);
      values[i * perRow + j] = value;
      margin += value * truth[j];
    }
    return random.uniform() * (1 + Math.exp(-margin)) < 1 ? 1 : -1;
  });
  return { layout, X: { rows, cols: perRow, values }, y };
}

async function bestTime(call: () => unknown, meter?: Meter): Promise<{ seconds: number; stamped: boolean }> {
  await call();
  const best = { clock: Infinity, device: Infinity };
  for (let spent = 0; spent < KERNEL_SECONDS; ) {
    const start = performance.now();
    const onDevice = await (meter ? meter.time(async () => call()) : call());
    const elapsed = (performance.now() - start) / 1000;
    if (typeof onDevice === 'number') best.device = Math.min(best.device, onDevice);
    best.clock = Math.min(best.clock, elapsed);
    spent += elapsed;
  }
  return { seconds: Math.min(best.clock, best.device), stamped: best.device < Infinity };
}

/** A minibatch as the backend likes it, and its number of rows. */
function minibatchFor({ device }: Backend, rows: number): [Draws, number] {
  const tiles = device?.tiles;
  const random = new Random(2);
  const size = tiles?.size ?? 1;
  const units = range(Math.ceil((MINIBATCH * rows) / size)).map((k) => (tiles ? k : random.below(rows)));
  return [{ units, scales: new Float64Array(units.length).fill(1), tiled: size > 1 }, size * units.length];
}

/** On the CPU, or on `device`. The kernels come first, so that the fit finds them compiled. */
export async function measure({ layout, X, y }: Sample, device?: GPUDevice): Promise<Measurement> {
  const { perRow, entryBytes, l1 } = LAYOUTS[layout];
  const meter = device && new Meter(device);
  const options = { backend: meter ? 'webgpu' : 'cpu', device: meter?.device } as const;
  const problem = { X, loss: logistic, outputs: 1, targets: y, intercept: true };
  const { upload, ...kernels } = await withLoaded(problem, options, async ({ host, origin }) => {
    const { backend } = await chooseBackend(host, origin, options);
    await backend.device?.prepareEpochs();
    const upload = meter?.take();
    const point = origin.point.map((value, v) => value + 0.01 * Math.sin(v));
    const whole = await bestTime(() => backend.snapshot(point), meter);
    const frame = { snapshot: await backend.snapshot(point), features: range(X.cols) };
    const [draws, drawn] = minibatchFor(backend, X.rows);
    const out = new Float64Array(point.length);
    const part = await bestTime(() => backend.minibatchGradient(frame, origin.point, draws, out), meter);
    backend.dispose();
    host.machine.close();
    const rowGB = (perRow * entryBytes) / 1e9;
    return {
      upload,
      snapshotGBps: (X.rows * rowGB) / whole.seconds,
      minibatchGBps: (drawn * rowGB) / part.seconds,
      timedBy: whole.stamped && part.stamped ? ('timestamp queries' as const) : ('the clock' as const),
    };
  });

  meter?.take();
  const { seconds, passes, converged, epochs, newtonSteps } = (
    await fit({ X, y }, { loss: 'logistic', l1, ...options })
  ).report;
  if (!meter || !upload) return { seconds, passes, converged, ...kernels };
  const each = (count: keyof typeof upload) => (meter.counts[count] - upload[count]) / (epochs + newtonSteps || 1);
  const perEpoch = {
    dispatches: each('dispatches'),
    readbacks: each('readbacks'),
    bytesWritten: each('bytesWritten'),
    bytesRead: each('bytesRead'),
  };
  return { seconds, passes, converged, ...kernels, perEpoch };
}
