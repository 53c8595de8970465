import { readFile } from 'node:fs/promises';

/** @type {import('esbuild').BuildOptions} What every bundle of the project shares. */
export const common = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  loader: { '.wgsl': 'text' },
  logLevel: 'warning',
};

/** @type {import('esbuild').Plugin} Unlike esbuild's own `packages: 'external'`, it still follows `#` imports. */
export const leavePackagesOut = {
  name: 'leave-packages-out',
  setup: (build) =>
    build.onResolve({ filter: /^[\w@][\w@/.-]*$/ }, ({ kind }) =>
      kind === 'entry-point' ? undefined : { external: true },
    ),
};

/** @type {import('esbuild').BuildOptions} */
export const forNode = { ...common, platform: 'node', plugins: [leavePackagesOut] };

/** @type {import('esbuild').Plugin} No minifier looks inside a string. */
export const trimShaders = {
  name: 'trim-shaders',
  setup: (build) =>
    build.onLoad({ filter: /\.wgsl$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(/^ +| *\/\/.*/gm, '').replace(/\n+/g, '\n'),
      loader: 'text',
    })),
};
