import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  cvOptions,
  fitOptions,
  pathOptions,
  problemOptions,
  solverOptions,
  trainOptions,
} from '../../src/model/options/option-table.js';

const page = (name) => readFileSync(`docs/${name}.md`, 'utf8');

test('the API page names every option and export', async () => {
  const options = [problemOptions, solverOptions, fitOptions, pathOptions, cvOptions, trainOptions].flatMap((table) =>
    table(),
  );
  const names = [...options, await import('../../src/index.js'), await import('../../src/node.js')].flatMap(
    Object.keys,
  );
  expect(names.filter((name) => !new RegExp(`\`${name}[\`(]`).test(page('api')))).toEqual([]);
});
