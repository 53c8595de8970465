import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { GpuPlatform } from './platform.js';

/** It is a script, and names what it loads, since runtimes differ in their flags and in where they put arguments. */
const probe = (url: string) => `import(${JSON.stringify(url)}).then(async ({ create }) => {
  const gpu = create([]);
  process.exit((await gpu.requestAdapter()) || (await gpu.requestAdapter({ featureLevel: 'compatibility' })) ? 0 : 1);
});`;

let probed: Promise<boolean> | undefined;

/** Dawn writes straight to the terminal when it finds no driver, so a child process looks first. */
async function hasAdapter(url: string): Promise<boolean> {
  const { execFile } = await import('node:child_process');
  probed ??= new Promise((resolve) => {
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', NODE_OPTIONS: '' };
    const options = { env, timeout: 20_000, windowsHide: true };
    execFile(process.execPath, ['-e', probe(url)], options, (error) => resolve(!error));
  });
  return probed;
}

/** The files through which Linux's drivers reach a GPU: Mesa's, NVIDIA's, those of WSL, and those of Arm's boards. */
const DEVICE_FILES = ['dri', 'nvidiactl', 'nvmap', 'dxg', 'mali0', 'kgsl-3d0'];

export const platform: GpuPlatform = {
  lacksHardware: () =>
    process.platform === 'linux' &&
    !globalThis.navigator?.gpu &&
    !(process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES) &&
    !DEVICE_FILES.some((name) => existsSync(`/dev/${name}`)),
  async load() {
    // Deno has WebGPU of its own.
    if (globalThis.navigator?.gpu) return navigator.gpu;
    try {
      const url = pathToFileURL(createRequire(import.meta.url).resolve('webgpu')).href;
      const { create } = (await import(/* @vite-ignore */ url)) as { create(flags: string[]): GPU };
      return (await hasAdapter(url)) ? create([]) : platform.noAdapter;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const fault = code === 'MODULE_NOT_FOUND' ? 'is not installed' : `does not load (${message.split('\n')[0]})`;
      return { cause: `the optional package webgpu ${fault}`, advice: 'Run "npm install webgpu"' };
    }
  },
  noAdapter: {
    cause: 'no WebGPU adapter was found',
    advice: "Install the GPU's driver (on Linux, its Vulkan driver; VK_ICD_FILENAMES can name one)",
  },
};
