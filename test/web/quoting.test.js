// Any names at all must come through the generated code unchanged.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findColumns } from '../../src/tables/names.js';
import { javascriptOf } from '../../web/page/code/javascript.js';
import { shellOf } from '../../web/page/code/shell.js';

const piece = fc.constantFrom(...`ab12 ,'"\\$\`!#*-<;\n\0\u2028\u202e\ud800é`, '😀', 'A', '01', 'last');
const names = fc.uniqueArray(
  fc.array(piece, { maxLength: 3 }).map((it) => it.join('')),
  { minLength: 1, maxLength: 6 },
);
const choice = names.chain((all) => fc.tuple(fc.constant(all), fc.subarray(all, { minLength: 1 })));

const recipeWith = (all, target) => ({
  modelPath: 'm.json',
  training: {
    data: { path: 'd.csv', reading: {}, names: all },
    rowValues: {},
    calls: [{ task: 'fit', options: { target } }],
  },
});

test('the JavaScript passes the names that were chosen', async () => {
  const AsyncFunction = (async () => {}).constructor;
  await fc.assert(
    fc.asyncProperty(choice, async ([all, target]) => {
      const body = javascriptOf(recipeWith(all, target)).replace(/^import .*$/gm, '');
      const given = [];
      const ignore = () => {};
      await new AsyncFunction('loadData', 'saveModel', 'fit', body)(ignore, ignore, (_, it) => given.push(it.target));
      expect(given.flat()).toEqual(target);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('the command names the columns that were chosen', () => {
  const cases = fc.sample(choice, { seed: 1, numRuns: 300 });
  const commands = cases.map(([all, target]) => shellOf(recipeWith(all, target)));
  const input = `svrg() { if [ "$3" = --target ]; then printf '%s\\n' "$4"; else printf '%s\\n' "\${3#--target=}"; fi; }\n${commands.join('')}`;
  const printed = execFileSync('sh', { input, encoding: 'utf8' }).split('\n');
  expect(cases.map(([all], k) => findColumns(all, printed[k], 'target').map((at) => all[at]))).toEqual(
    cases.map(([, target]) => target),
  );
});
