// Builds dist/web: the workbench as a folder of static files that name each other by relative URLs.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { common } from './bundle.mjs';
import { licencesOf } from './licences.mjs';

const { metafile } = await build({
  ...common,
  entryPoints: {
    icon: 'web/icon.svg',
    style: 'web/styles/index.css',
    page: 'web/page/main.ts',
    worker: 'web/worker/main.ts',
  },
  loader: { ...common.loader, '.svg': 'copy' },
  outdir: 'dist/web',
  platform: 'browser',
  minify: true,
  metafile: true,
});

/** @type {(name: string) => string} */
const html = (name) =>
  readFileSync(`web/html/${name}`, 'utf8').replace(/<!-- include (\S+) -->/g, (_, part) => html(part).trim());
writeFileSync('dist/web/index.html', html('index.html'));

writeFileSync('dist/web/licenses.txt', licencesOf(metafile));
