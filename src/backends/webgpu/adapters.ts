// What `svrg devices` lists.
import { platform } from '#gpu';
import { adapterName, isSoftware } from './device.js';
import type { Absence } from './platform.js';

const LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxComputeWorkgroupsPerDimension',
  'maxComputeWorkgroupStorageSize',
] as const;

/** WebGPU has no list of adapters, only answers to requests. The first is the one that a fit makes. */
const REQUESTS: GPURequestAdapterOptions[] = [
  { powerPreference: 'high-performance' },
  { powerPreference: 'low-power' },
  { featureLevel: 'compatibility' },
  { forceFallbackAdapter: true },
];

export interface AdapterSummary {
  name: string;
  vendor: string;
  architecture: string;
  software: boolean;
  timestamps: boolean;
  limits: Record<string, number>;
}

export async function listAdapters(): Promise<AdapterSummary[] | Absence> {
  const gpu = await platform.load();
  if ('cause' in gpu) return gpu;
  const found = new Map<string, AdapterSummary>();
  for (const request of REQUESTS) {
    const adapter = await gpu.requestAdapter(request).catch(() => null);
    if (!adapter) continue;
    const { info, features, limits } = adapter;
    found.set(`${info.vendor} ${info.device} ${info.description}`, {
      name: adapterName(info),
      vendor: info.vendor,
      architecture: info.architecture,
      software: isSoftware(info),
      timestamps: features.has('timestamp-query'),
      limits: Object.fromEntries(LIMITS.map((name) => [name, limits[name]])),
    });
  }
  return found.size > 0 ? [...found.values()] : platform.noAdapter;
}
