// Builds dist/web: the workbench as a folder of static files that name each other by relative URLs.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { common } from './bundle.mjs';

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

// The bundles hold copies of other people's packages, whose licences must go with them.
const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
const packages = new Set(bundled.flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
const notices = [...packages].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((it) => /^licen[cs]e/i.test(it));
  return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : license}\n`;
});
writeFileSync('dist/web/licenses.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
