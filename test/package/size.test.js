// What a page downloads, minified and gzipped: at once, and with every chunk that it can load on demand.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { describe, expect, inject, test } from 'vitest';

const root = inject('package').project;

/** Each bundler gives its files by name, with their text and the names that they import at once and on demand. */
async function byVite(input) {
  const build = { write: false, rolldownOptions: { input } };
  const { output } = await vite.build({ root, logLevel: 'warn', build });
  const files = output.map((file) => [
    file.isEntry ? 'entry' : file.fileName,
    { text: file.code ?? file.source, atOnce: file.imports ?? [], onDemand: file.dynamicImports ?? [] },
  ]);
  return new Map(files);
}

async function byEsbuild(input) {
  const options = { bundle: true, minify: true, splitting: true, format: 'esm', metafile: true, write: false };
  const { metafile, outputFiles } = await esbuild.build({ ...options, entryPoints: { app: input }, outdir: 'out' });
  const files = outputFiles.map(({ path, text }) => {
    const name = relative('.', path);
    const named = (kind) => metafile.outputs[name].imports.filter((it) => it.kind === kind).map((it) => it.path);
    const file = { text, atOnce: named('import-statement'), onDemand: named('dynamic-import') };
    return [name === 'out/app.js' ? 'entry' : name, file];
  });
  return new Map(files);
}

/** A page loads one of the two builds of the kernels, as soon as it fits a model. */
function gzippedSize(files, importsOf) {
  const reached = new Set([files.get('entry')]);
  for (const file of reached) for (const name of importsOf(file)) reached.add(files.get(name) ?? files.get('entry'));
  const sizeOf = ({ text }) => gzipSync(text).length;
  // This is how the build spells the start of a WebAssembly module.
  const isKernels = ({ text }) => text.includes('(#3#E#?)(((');
  const wanted = [...reached].flatMap(({ onDemand }) => onDemand.map((name) => files.get(name) ?? files.get('entry')));
  const kernels = Math.max(0, ...wanted.filter(isKernels).map(sizeOf));
  return [...reached].reduce((sum, file) => sum + (isKernels(file) ? 0 : sizeOf(file)), kernels);
}

test('the predict-only file costs at most 25000 bytes', () => {
  expect(gzipSync(readFileSync(join(root, 'node_modules/svrg/dist/svrg-predict.min.js'))).length).toBeLessThan(25_000);
});

describe.each([
  ['Vite', byVite],
  ['esbuild', byEsbuild],
])('with %s', (bundler, bundle) => {
  test.each([
    ['fit, predict', 205_000, 290_000],
    ['predict', 25_500, 25_500],
  ])('{ %s } costs at most %i bytes at once, and %i in all', async (names, budget, wholeBudget) => {
    const input = join(root, `size-${budget}.js`);
    writeFileSync(input, `import { ${names} } from 'svrg'; Object.assign(globalThis, { ${names} });`);
    const files = await bundle(input);
    const atOnce = gzippedSize(files, (file) => file.atOnce);
    const inAll = gzippedSize(files, (file) => [...file.atOnce, ...file.onDemand]);
    console.log(`{ ${names} } with ${bundler}: ${atOnce} bytes gzipped at once, ${inAll} in all`);
    expect([...files.values()].map(({ text }) => text).join('')).toContain('svrg-model');
    expect(atOnce).toBeLessThanOrEqual(budget);
    expect(inAll).toBeLessThanOrEqual(wholeBudget);
  });
});
