// Builds dist/browser with one file for each source module. An app's bundler drops a whole unused file for certain, but
// within one large file it must keep every table and class whose definition might have an effect.
import { readFileSync, writeFileSync } from 'node:fs';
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

/**
 * @param {(file: string) => boolean} isApart
 * @returns {import('esbuild').Plugin}
 */
const keepApart = (isApart) => ({
  name: 'keep-apart',
  setup: (build) =>
    build.onResolve({ filter: /^#|^\..*\.js$/ }, ({ importer, path }) => {
      const { imports } = metafile.inputs[relative('.', importer).replaceAll('\\', '/')];
      const target = imports.find(({ original }) => original === path);
      return target && isApart(target.path) ? { path: `./${nameOf(target.path)}.js`, external: true } : undefined;
    }),
});

const modules = await build({
  ...common,
  entryPoints: Object.keys(metafile.inputs)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => ({ in: resolve(file), out: nameOf(file) })),
  outdir: 'dist/browser',
  plugins: [workerSource, keepApart(() => true), trimShaders, leavePackagesOut],
  metafile: true,
});

/**
 * Some modules, and all that they load at once or, if `isDeep`, on demand.
 * @param {string[]} roots
 */
function reachedFrom(roots, isDeep = false) {
  const files = new Set(roots);
  for (const file of files)
    for (const { path, kind, external } of metafile.inputs[file].imports)
      if (!external && (isDeep || kind === 'import-statement')) files.add(path);
  return files;
}

/**
 * Moves some modules into one file. Their own files then point there, and keep only the exports that are not `wanted`.
 * @param {Set<string>} files
 * @param {string} name
 * @param {(name: string) => boolean} wanted
 */
async function gather(files, name, wanted = () => true) {
  const lines = [];
  for (const [k, file] of [...files].entries()) {
    const output = `dist/browser/${nameOf(file)}.js`;
    const { exports } = modules.metafile.outputs[output];
    const rest = await exportsAlone(
      file,
      exports.filter((it) => !wanted(it)),
    );
    // What stays has its own copy of whatever else it uses of the module, and a class or a state must exist only once.
    const isWhole = /^(class |let |var \w+( = (class|(\/\*.*\*\/ )?new )|;))/m.test(rest);
    const names = isWhole ? exports : exports.filter(wanted);
    const pointer = `export { ${names.map((it) => `${it}$${k} as ${it}`).join(', ')} } from './${name}.js';\n`;
    writeFileSync(output, isWhole ? pointer : pointer + rest);
    lines.push(`export { ${names.map((it) => `${it} as ${it}$${k}`).join(', ')} } from './${file}';`);
  }
  await build({
    ...common,
    stdin: { contents: lines.join('\n'), resolveDir: '.' },
    outfile: `dist/browser/${name}.js`,
    plugins: [keepApart((file) => !files.has(file))],
  });
}

/**
 * The text of a module without its other exports.
 * @param {string} file
 * @param {string[]} names
 */
async function exportsAlone(file, names) {
  if (names.length === 0) return '';
  const stdin = { contents: `export { ${names.join(', ')} } from './${file}';`, resolveDir: '.' };
  const plugins = [keepApart((other) => other !== file)];
  return (await build({ ...common, stdin, plugins, write: false })).outputFiles[0].text;
}

// The exceptions are the modules that `predict` needs, and those that only fitting needs. Each part that loads on demand shares
// a few of them, so esbuild would cut them into dozens of tiny chunks, which compress badly.
const TRAINERS = ['src/model/trainers.ts', 'src/model/smoothness.ts', 'src/solvers/theory.ts'];
const others = metafile.inputs['src/index.ts'].imports.map(({ path }) => path).filter((it) => !TRAINERS.includes(it));
const shared = reachedFrom(others, true);
// esbuild keeps all of a file that any such part uses, so what `predict` never calls, such as an encoder's learning, stays out.
const scoring = (await build({ ...common, entryPoints: ['src/predict.ts'], write: false })).outputFiles[0].text;
const declared = new Set(scoring.match(/(?<=^(function\*?|var|class) )\w+/gm));
await gather(reachedFrom(['src/model/prediction/predict.ts']), 'scoring', (name) => declared.has(name));
await gather(new Set([...reachedFrom(['src/model/fit.ts'])].filter((file) => !shared.has(file))), 'fitting');

// esbuild also gives an app each file that the index imports and any such part uses, even if the app never loads that part. A file
// between the two, with its own copy of each name, ends its search there.
const index = readFileSync('dist/browser/index.js', 'utf8').replace(
  /^import (\{.*\}) from "\.\/(.*)";$/gm,
  (_, names, file) => {
    const copies = [...names.matchAll(/\w+/g)].map(([name]) => `export const ${name} = own.${name};\n`);
    writeFileSync(`dist/browser/public.${file}`, `import * as own from './${file}';\n${copies.join('')}`);
    return `import ${names} from './public.${file}';`;
  },
);
writeFileSync('dist/browser/index.js', index);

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
