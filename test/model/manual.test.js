import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cvOptions, fitOptions, pathOptions, problemOptions, solverOptions } from '../../src/model/option-table.js';
import { node, scratch } from '../cli/support.js';

const page = (name) => readFileSync(`docs/${name}.md`, 'utf8');
const samples = ['api', 'model-file'].flatMap((name) =>
  [...page(name).matchAll(/^```js\n(.*?)^```/gms)].map(([, code], k) => [`${name} ${k + 1}`, code]),
);

test.each(samples)('the sample %s runs, and prints what its comments show', async (_, code) => {
  const at = scratch();
  mkdirSync(at('node_modules'));
  symlinkSync(process.cwd(), at('node_modules/svrg'));
  writeFileSync(at('sample.mjs'), code);
  const { code: exit, stdout, stderr } = await node(['sample.mjs'], { cwd: at('.') });
  expect({ exit, stderr }).toEqual({ exit: 0, stderr: '' });
  // A comment of one word, or of one array, is output. Any other is prose.
  for (const [, shown] of code.matchAll(/console\.log.* \/\/ (\S+|\[.*\])$/gm))
    expect(stdout.split('\n')).toContain(shown);
});

test('the API page names every option and export', async () => {
  const options = [problemOptions, solverOptions, fitOptions, pathOptions, cvOptions].map((table) => table());
  const names = [...options, await import('../../src/index.js'), await import('../../src/node.js')].flatMap(
    Object.keys,
  );
  expect(names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(page('api')))).toEqual([]);
});
