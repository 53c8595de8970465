import type { GpuPlatform } from './platform.js';

export const platform: GpuPlatform = {
  load: async () =>
    globalThis.navigator?.gpu ?? {
      cause: 'this page has no WebGPU',
      advice: 'Serve it over HTTPS or from localhost, in a browser that supports WebGPU',
    },
  noAdapter: { cause: 'the browser offers no WebGPU adapter', advice: 'Turn on its hardware acceleration' },
};
