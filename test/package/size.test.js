// What a page may have to download: its entry and every chunk that it can load on demand, each minified and gzipped.
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { describe, expect, inject, test } from 'vitest';

const root = inject('package').project;

async function byVite(input) {
  const build = { write: false, rolldownOptions: { input } };
  const { output } = await vite.build({ root, logLevel: 'warn', build });
  return output.map(({ code, source }) => code ?? source);
}

/** esbuild also writes chunks for the `import()` calls that it has dropped, and nothing can load those. */
async function byEsbuild(input) {
  const options = { bundle: true, minify: true, splitting: true, format: 'esm', metafile: true, write: false };
  const { metafile, outputFiles } = await esbuild.build({ ...options, entryPoints: { app: input }, outdir: 'out' });
  const reached = new Set(['out/app.js']);
  for (const file of reached) for (const { path } of metafile.outputs[file].imports) reached.add(path);
  return outputFiles.filter(({ path }) => reached.has(relative('.', path))).map(({ text }) => text);
}

describe.each([
  ['Vite', byVite],
  ['esbuild', byEsbuild],
])('with %s', (bundler, bundle) => {
  test.each([
    ['fit, predict', 100_000],
    ['predict', 10_000],
  ])('{ %s } costs at most %i bytes', async (names, budget) => {
    const input = join(root, `size-${budget}.js`);
    writeFileSync(input, `import { ${names} } from 'svrg'; Object.assign(globalThis, { ${names} });`);
    const files = await bundle(input);
    const bytes = files.reduce((sum, text) => sum + gzipSync(text).length, 0);
    console.log(`{ ${names} } with ${bundler}: ${bytes} bytes gzipped`);
    expect(files.join('')).toContain('svrg-model');
    expect(bytes).toBeLessThanOrEqual(budget);
  });
});
