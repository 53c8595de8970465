import type { ThreadPlatform } from './worker.js';

export const platform: ThreadPlatform = {
  cores: () => (globalThis.crossOriginIsolated && typeof Worker === 'function' ? navigator.hardwareConcurrency : 1),
  // Only Chromium tells, in rounded GiB.
  memory: () => 2 ** 30 * ((globalThis.navigator as { deviceMemory?: number } | undefined)?.deviceMemory ?? 8),
  mayBlock: () => typeof document === 'undefined',
  spawn(handler) {
    const source = `const handle = ${handler}; onmessage = (event) => handle(event.data);`;
    const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    const worker = new Worker(url);
    URL.revokeObjectURL(url);
    return worker;
  },
};
