// Builds dist/svrg.min.js and dist/svrg-predict.min.js, which a page can import with no bundler and in one request.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { common, trimShaders } from './bundle.mjs';
import { licencesOf } from './licences.mjs';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const options = { ...common, minify: true, legalComments: /** @type {const} */ ('none') };

/** @param {string} text */
const comment = (text) => `/*!\n${text.trim().replaceAll('*/', '* /')}\n*/\n`;
const ours = `svrg ${version}\n\n${readFileSync('LICENSE', 'utf8')}`;

await build({
  ...options,
  entryPoints: ['src/predict.ts'],
  outfile: 'dist/svrg-predict.min.js',
  footer: { js: comment(ours) },
});

// The library lies in a function, whose text is also the script of its worker. So a worker costs no second download,
// and may be started by a page of any origin.
const FACTORY = 'svrgLibrary';

/** @type {import('esbuild').Plugin} */
const ownSource = {
  name: 'own-source',
  setup(build) {
    build.onResolve({ filter: /^svrg:worker-source$/ }, ({ path }) => ({ path, namespace: 'own-source' }));
    build.onLoad({ filter: /./, namespace: 'own-source' }, () => ({
      contents: `export const loadSource = async () => ['"use strict";(', String(${FACTORY}), ')().serveInBrowser()'];`,
    }));
  },
};

const { metafile, outputFiles } = await build({
  ...options,
  stdin: {
    contents: "export * from './src/standalone.ts'; export { serveInBrowser } from './src/worker/serve.ts';",
    resolveDir: '.',
  },
  format: 'iife',
  globalName: 'library',
  // Only a module has it, and zip.js wants it only for workers that svrg does not start.
  define: { 'import.meta.url': 'undefined' },
  plugins: [ownSource, trimShaders],
  metafile: true,
  write: false,
});
const names = [...Object.keys(await import(new URL('../dist/node/index.js', import.meta.url).href)), 'worker'];
writeFileSync(
  'dist/svrg.min.js',
  `function ${FACTORY}(){${outputFiles[0].text}return library}\nexport const {${names}}=${FACTORY}();\n${comment(licencesOf(metafile, [ours]))}`,
);
