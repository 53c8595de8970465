// Builds dist/browser with one file for each source module. An app's bundler drops a whole unused file for certain, but
// within one large file it must keep every table and class whose definition might have an effect.
import { readFile } from 'node:fs/promises';
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';
import { common, leavePackagesOut } from './bundle.mjs';

/** @param {string} file src/model/fit.ts becomes model.fit */
const nameOf = (file) => relative('src', file).replace(/\.ts$/, '').replace(/[\\/]/g, '.');

const { metafile } = await build({
  ...common,
  entryPoints: ['src/index.ts'],
  plugins: [leavePackagesOut],
  metafile: true,
  write: false,
});

/** @type {import('esbuild').Plugin} */
const keepModulesApart = {
  name: 'keep-modules-apart',
  setup: (build) =>
    build.onResolve({ filter: /^#|^\..*\.js$/ }, ({ importer, path }) => {
      const { imports } = metafile.inputs[relative('.', importer).replaceAll('\\', '/')];
      const target = imports.find(({ original }) => original === path);
      return target && { path: `./${nameOf(target.path)}.js`, external: true };
    }),
};

/** @type {import('esbuild').Plugin} No minifier looks inside a string. */
const trimShaders = {
  name: 'trim-shaders',
  setup: (build) =>
    build.onLoad({ filter: /\.wgsl$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(/^ +| *\/\/.*/gm, '').replace(/\n+/g, '\n'),
      loader: 'text',
    })),
};

await build({
  ...common,
  entryPoints: Object.keys(metafile.inputs)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => ({ in: resolve(file), out: nameOf(file) })),
  outdir: 'dist/browser',
  plugins: [keepModulesApart, trimShaders, leavePackagesOut],
});
