import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe } from 'vitest';
import { common } from '../../scripts/bundle.mjs';
import { chromiumPath, openPage, testWithBrowser } from '../support/browser.js';
import { suite } from './suite.js';

let opened;

beforeAll(async () => {
  if (!chromiumPath) return;
  const entryPoints = [fileURLToPath(new URL('suite.js', import.meta.url))];
  const { outputFiles } = await build({ ...common, entryPoints, platform: 'browser', write: false });
  opened = await openPage(outputFiles[0].text);
});

afterAll(() => opened?.close());

// A string, since the test runner rewrites the imports in a function.
const inPage = (name, backend) =>
  `import('/module.js').then(({ suite }) => suite[${JSON.stringify(name)}]({ backend: '${backend}' }))`;

for (const backend of ['cpu', 'webgpu']) {
  describe(`in Chromium, on ${backend}`, () => {
    for (const name of Object.keys(suite)) testWithBrowser(name, () => opened.page.evaluate(inPage(name, backend)));
  });
}
