import type { Backend, ExactSnapshot } from './backend.js';
import type { CpuBackend } from './cpu/backend.js';

export const BACKENDS = ['auto', 'cpu', 'webgpu'] as const;

/**
 * The least problem for which `auto` tries the GPU. Below this many entries (times outputs), the CPU is done in about
 * the time that a device takes to start. With fewer rows, a minibatch cannot fill it.
 */
export const GPU_FROM = { entries: 2 ** 26, rows: 2 ** 16 };

export interface BackendOptions {
  backend?: (typeof BACKENDS)[number];
  device?: GPUDevice;
}

export interface Choice {
  /** Its name is read when a report is written, so it may change if it falls back to the CPU. */
  backend: Backend;
  reason: string;
  /** May grow while the backend is in use. */
  warnings: string[];
}

/** `origin` is the host's snapshot at weights of zero. A caller's device is used whatever the problem's size. */
export async function chooseBackend(host: CpuBackend, origin: ExactSnapshot, options: BackendOptions): Promise<Choice> {
  const { backend = 'auto', device } = options;
  const { count, outputs } = host.rows;
  const onHost = (reason: string) => ({ backend: host, reason, warnings: [] });
  if (backend === 'cpu') return onHost('asked for');
  if (backend === 'auto' && !device) {
    if (host.matrix.entries * outputs < GPU_FROM.entries) return onHost('too small to gain from a GPU');
    if (count < GPU_FROM.rows) return onHost('too few rows to fill a GPU');
  }
  const { openDevice } = await import('./webgpu/open.js');
  return openDevice(host, origin, options);
}
