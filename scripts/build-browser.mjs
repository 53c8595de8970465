// Builds dist/browser with one file for each source module. An app's bundler drops a whole unused file for certain, but
// within one large file it must keep every table and class whose definition might have an effect.
import { writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';
import { common, leavePackagesOut, trimShaders } from './bundle.mjs';

/** @param {string} file src/model/fit.ts becomes model.fit */
const nameOf = (file) => relative('src', file).replace(/\.ts$/, '').replace(/[\\/]/g, '.');

/** @type {import('esbuild').Plugin} The end of this script writes that file. */
const workerSource = {
  name: 'worker-source',
  setup: (build) =>
    build.onResolve({ filter: /^svrg:worker-source$/ }, () => ({ path: './worker.source.js', external: true })),
};

const { metafile } = await build({
  ...common,
  entryPoints: ['src/index.ts', 'src/worker.ts'],
  outdir: 'dist/browser',
  plugins: [workerSource, leavePackagesOut],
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

const modules = await build({
  ...common,
  entryPoints: Object.keys(metafile.inputs)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => ({ in: resolve(file), out: nameOf(file) })),
  outdir: 'dist/browser',
  plugins: [workerSource, keepModulesApart, trimShaders, leavePackagesOut],
  metafile: true,
});

// The exception is the modules that `predict` needs. The parts that load on demand each share a few of those, so esbuild
// would cut them into a dozen tiny chunks, which compress badly. They lie in one file, and their own files point there.
const scoring = new Set(['src/model/prediction/predict.ts']);
for (const file of scoring) for (const { path } of metafile.inputs[file].imports) scoring.add(path);
const gathered = [...scoring].map((file, k) => {
  const output = `dist/browser/${nameOf(file)}.js`;
  const names = modules.metafile.outputs[output].exports;
  writeFileSync(
    output,
    `export { ${names.map((name) => `${name}$${k} as ${name}`).join(', ')} } from './scoring.js';\n`,
  );
  return `export { ${names.map((name) => `${name} as ${name}$${k}`).join(', ')} } from './${file}';`;
});
await build({
  ...common,
  stdin: { contents: gathered.join('\n'), resolveDir: '.' },
  outfile: 'dist/browser/scoring.js',
});

// The worker's script is text, which every bundler leaves as it is. Vite warns of a file above 500 kB, so it is in pieces.
const PIECE = 400_000;
const { outputFiles } = await build({
  ...common,
  entryPoints: ['src/worker/main-browser.ts'],
  format: 'iife',
  minify: true,
  plugins: [trimShaders],
  write: false,
});
const script = outputFiles[0].text;
const imports = Array.from({ length: Math.ceil(script.length / PIECE) }, (_, k) => {
  const piece = script.slice(k * PIECE, (k + 1) * PIECE);
  writeFileSync(`dist/browser/worker.source.${k}.js`, `export default ${JSON.stringify(piece)};\n`);
  return `import('./worker.source.${k}.js')`;
});
writeFileSync(
  'dist/browser/worker.source.js',
  `export const loadSource = async () => (await Promise.all([${imports.join(', ')}])).map((it) => it.default);\n`,
);
