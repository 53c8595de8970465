import { SvrgError } from '../errors.js';
import type { Backend } from './backend.js';
import type { CpuBackend, ExactSnapshot } from './cpu/backend.js';

export const BACKENDS = ['auto', 'cpu', 'webgpu'] as const;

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

/** `origin` is the host's snapshot at weights of zero. */
export async function chooseBackend(
  host: CpuBackend,
  _origin: ExactSnapshot,
  options: BackendOptions,
): Promise<Choice> {
  if (options.backend === 'webgpu') throw new SvrgError('backend', 'this build has no WebGPU backend');
  return { backend: host, reason: options.backend === 'cpu' ? 'asked for' : 'no WebGPU backend', warnings: [] };
}
