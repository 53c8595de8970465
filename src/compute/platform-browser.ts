import type { ThreadPlatform } from './worker.js';

export const platform: ThreadPlatform = {
  cores: () => (globalThis.crossOriginIsolated && typeof Worker === 'function' ? navigator.hardwareConcurrency : 1),
  mayBlock: () => typeof document === 'undefined',
  spawn(handler) {
    const source = `const handle = ${handler}; onmessage = (event) => handle(event.data);`;
    const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    const worker = new Worker(url);
    URL.revokeObjectURL(url);
    return worker;
  },
};
