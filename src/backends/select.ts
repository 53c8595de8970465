// Which backend runs a job. docs/backends.md has these rules, and docs/performance.md the measurements behind them.
import { platform } from '#gpu';
import type { Backend, ExactSnapshot } from './backend.js';
import type { Host } from './host.js';

export const BACKENDS = ['auto', 'cpu', 'webgpu'] as const;

/** What is to be solved on a matrix, if a device could take it as batches. */
export interface Job {
  /** The fits that start afresh, and those that start from a neighbour's solution. */
  cold: number;
  warm: number;
  /** The models that are returned, each with a certificate from the host. */
  returned: number;
  /** Set if the CPU would need only a working set of the columns. */
  isSparse: boolean;
}

export interface BackendOptions {
  backend?: (typeof BACKENDS)[number];
  device?: GPUDevice;
  /** Without one, `auto` keeps to the CPU, which needs hardly more passes than a certificate does. */
  job?: Job;
}

export interface Choice {
  /** Its name is read when a report is written, so it may change if it falls back to the CPU. */
  backend: Backend;
  reason: string;
  /** May grow while the backend is in use. */
  warnings: string[];
}

/** In float32 passes: a fit on the CPU, and the host's float64 share in a fit on a device. */
const PASSES = { cold: 30, sparse: 12, warm: 5, loading: 2, certificate: 3 };
/** A thread's pass takes this long for each entry and output. Fewer outputs than `narrow` take as long as that many. */
const PASS = { dense: 1e-10, sparse: 5e-10, narrow: 4 };
/** The host's share must be this many times below the CPU's time, and that must be above a device's start, in seconds. */
const LEAST = { gain: 3, seconds: 0.5, rows: 4096 };

/** The least fit for which `auto` tries the GPU, on one thread: its entries times its outputs, and its rows. */
export const GPU_FROM = { entries: Math.round(LEAST.seconds / PASSES.cold / PASS.dense), rows: LEAST.rows };

export interface JobShape {
  rows: number;
  entries: number;
  outputs: number;
  sparse: boolean;
  threads: number;
}

/** About the seconds that the CPU needs for a job; or else why a device could not gain on that. */
export function timeToBeat({ rows, entries, outputs, sparse, threads }: JobShape, job?: Job): number | string {
  const { cold = 0, warm = 0, returned = 1, isSparse = false } = job ?? {};
  const passes = cold * (isSparse || sparse ? PASSES.sparse : PASSES.cold) + warm * PASSES.warm;
  // Threads share memory, and do not add up in full.
  const pass = (entries * Math.max(outputs, PASS.narrow) * PASS[sparse ? 'sparse' : 'dense']) / threads ** 0.75;
  if (pass * Math.max(passes, PASSES.sparse) < LEAST.seconds) return 'too small to gain from a GPU';
  if (rows < LEAST.rows) return 'too few rows to fill a GPU';
  const hostPasses = PASSES.loading + returned * PASSES.certificate;
  if (passes < LEAST.gain * hostPasses) return 'too few passes to gain from a GPU';
  return platform.lacksHardware?.() ? 'this machine has no GPU' : pass * passes;
}

/** `origin` is the host's snapshot at weights of zero. A caller's device is used whatever the job. */
export async function chooseBackend(host: Host, origin: ExactSnapshot, options: BackendOptions): Promise<Choice> {
  const { backend = 'auto', device, job } = options;
  const { rows, matrix, machine } = host;
  const onHost = (reason: string) => ({ backend: host, reason, warnings: [] });
  if (backend === 'cpu') return onHost('asked for');
  const shape = {
    rows: rows.count,
    entries: matrix.entries,
    outputs: rows.outputs,
    sparse: matrix.sparse,
    threads: machine.threads,
  };
  const seconds = backend === 'auto' && !device ? timeToBeat(shape, job) : Infinity;
  if (typeof seconds === 'string') return onHost(seconds);
  const { openDevice } = await import('./webgpu/open.js');
  return openDevice(host, origin, options, seconds);
}
