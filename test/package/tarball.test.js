import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { expect, inject, test } from 'vitest';

const { files, project } = inject('package');
const installed = join(project, 'node_modules/svrg');
const textOf = (file) => readFileSync(join(installed, file), 'utf8');

test('publint has nothing to say', async () => {
  expect((await publint({ pkgDir: installed, pack: false, strict: true })).messages).toEqual([]);
});

test('it holds the build, the examples, the licence and the README, and nothing else', () => {
  const needed =
    /^(package\.json|LICENSE|README\.md|examples\/.+|dist\/((node|browser)\/[^/]+\.js|types\/.+\.d\.ts|web\/.+|svrg(-predict)?\.min\.js))$/;
  expect(files.filter((file) => !needed.test(file) || file.endsWith('.map'))).toEqual([]);
  expect(textOf('LICENSE')).toMatch(/^MIT License\n\nCopyright \(c\) \d{4} The svrg authors\n/);
});

test('it declares none of the backends', () => {
  expect(files.filter((file) => file.startsWith('dist/types/backends'))).toEqual([]);
});

test("the library holds no other package's code, and no file names the folder it was built in", () => {
  const library = files.filter((file) => /^dist\/(node|browser)\//.test(file));
  expect(library.filter((file) => /^\/\/ .*node_modules\//m.test(textOf(file)))).toEqual([]);
  expect(files.filter((file) => textOf(file).includes(`${process.cwd()}/`))).toEqual([]);
});

test('the single file carries our licence, and those of the packages in it', () => {
  const notices = textOf('dist/svrg.min.js').split('export const {').at(-1);
  for (const name of ['svrg', '@zip.js/zip.js', 'hyparquet', 'saxen'])
    expect(notices.includes(`\n${name} `), name).toBe(true);
  expect(textOf('dist/svrg-predict.min.js')).toContain('MIT License');
});

test('the workbench carries the licences of the packages bundled into it', () => {
  const notices = textOf('dist/web/licenses.txt').split(/^-{80}$/m);
  const names = notices.map((notice) => notice.trim().split(' ')[0]);
  expect(names).toEqual(expect.arrayContaining(['@observablehq/plot', '@zip.js/zip.js', 'd3-array', 'hyparquet']));
  expect(notices[names.indexOf('hyparquet-compressors')]).toContain('Google Inc');
  expect(notices.filter((notice) => !/copyright|permission is hereby granted/i.test(notice))).toEqual([]);
});
