// Builds dist/web: the workbench as a folder of static files that name each other by relative URLs.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { common } from './bundle.mjs';
import { licencesOf } from './licences.mjs';

const { metafile } = await build({
  ...common,
  entryPoints: {
    index: 'web/index.html',
    icon: 'web/icon.svg',
    style: 'web/styles/index.css',
    page: 'web/page/main.ts',
    worker: 'web/worker/main.ts',
  },
  loader: { ...common.loader, '.html': 'copy', '.svg': 'copy' },
  outdir: 'dist/web',
  platform: 'browser',
  minify: true,
  metafile: true,
});

writeFileSync('dist/web/licenses.txt', licencesOf(metafile));
