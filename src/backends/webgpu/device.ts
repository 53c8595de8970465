// The device that fits share when the caller brings none.
import { platform } from '#gpu';
import type { Absence } from './platform.js';

/** How long an unused device is kept, so that fits in a row, as in cross-validation, compile their kernels once. */
const LINGER_MS = 1000;

export interface Lease {
  readonly device: GPUDevice;
  /** May be called more than once. */
  release(): void;
}

interface Shared {
  /** Dawn lives only as long as this is referenced. */
  gpu: GPU;
  device: GPUDevice;
  users: number;
  timer?: ReturnType<typeof setTimeout>;
}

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
    const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
    return adapter ? { gpu, device: await requestDevice(adapter), users: 0 } : platform.noAdapter;
  } catch (error) {
    return { ...platform.noAdapter, cause: `the WebGPU adapter gave no device (${(error as Error).message})` };
  }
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
