// The device that fits share when the caller brings none.

import { platform } from '#gpu';
import { MAP_READ, USAGE } from './memory.js';
import type { Absence } from './platform.js';

/** How long an unused device is kept, so that fits in a row, as in cross-validation, compile their kernels once. */
const LINGER_MS = 1000;

export interface Lease {
  readonly device: GPUDevice;
  /** Set if the adapter has only the compatibility mode, as old GPUs do. */
  readonly isWeak?: boolean;
  /** May be called more than once. */
  release(): void;
}

interface Shared {
  /** Dawn lives only as long as this is referenced. */
  gpu: GPU;
  device: GPUDevice;
  isWeak: boolean;
  users: number;
  timer?: ReturnType<typeof setTimeout>;
}

const REQUEST: GPURequestAdapterOptions = { powerPreference: 'high-performance' };

let opening: Promise<Shared | Absence> | undefined;

export function isSoftware(info?: GPUAdapterInfo): boolean {
  return info?.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|basic render/i.test(adapterName(info));
}

export function adapterName(info?: GPUAdapterInfo): string {
  return info?.description || [info?.vendor, info?.architecture].filter(Boolean).join(' ') || 'an unnamed adapter';
}

/** A device with the adapter's largest buffers. */
function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
    requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
  });
}

async function open(): Promise<Shared | Absence> {
  const gpu = await platform.load();
  if ('cause' in gpu) return gpu;
  try {
    const core = await gpu.requestAdapter(REQUEST);
    const adapter = core ?? (await gpu.requestAdapter({ ...REQUEST, featureLevel: 'compatibility' }));
    return adapter ? { gpu, device: await requestDevice(adapter), isWeak: !core, users: 0 } : platform.noAdapter;
  } catch (error) {
    return { ...platform.noAdapter, cause: `the WebGPU adapter gave no device (${(error as Error).message})` };
  }
}

const delays = new WeakMap<GPUDevice, number>();

/** How long a readback of next to nothing takes, timed once. Some browsers look for results only ten times a second. */
export async function readbackSeconds(device: GPUDevice): Promise<number> {
  if (!delays.has(device)) {
    const buffer = device.createBuffer({ size: 16, usage: USAGE.readback });
    device.queue.writeBuffer(buffer, 0, new Uint32Array(4));
    const started = performance.now();
    // A device that fails here fails again when it is used, and that is reported.
    await buffer.mapAsync(MAP_READ).catch(() => undefined);
    delays.set(device, (performance.now() - started) / 1000);
    buffer.destroy();
  }
  return delays.get(device) ?? 0;
}

export async function leaseDevice(): Promise<Lease | Absence> {
  const isFirst = !opening;
  opening ??= open();
  const own = opening;
  const forget = () => {
    if (opening === own) opening = undefined;
  };
  const shared = await own;
  if ('cause' in shared) {
    forget();
    return shared;
  }
  if (isFirst) shared.device.lost.then(forget);
  clearTimeout(shared.timer);
  shared.users++;
  let held = true;
  return {
    device: shared.device,
    isWeak: shared.isWeak,
    release() {
      if (held && --shared.users === 0) {
        shared.timer = setTimeout(() => {
          forget();
          shared.device.destroy();
        }, LINGER_MS);
        shared.timer.unref?.();
      }
      held = false;
    },
  };
}
