import type { Loaded } from '../host.js';
import { CpuBackend } from './backend.js';
import { storeWhole } from './store.js';

/** Loads a problem whose matrix fits in one memory. */
export async function loadWhole(...given: Parameters<typeof storeWhole>): Promise<Loaded> {
  const { parts, ...loaded } = await storeWhole(...given);
  return { ...loaded, host: new CpuBackend(...parts) };
}
