import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exportModel, namedWeights } from '../../dist/node/index.js';
import { scratch, svrg } from './support.js';

test('export writes each format, and checks it on a file', async () => {
  const file = scratch();
  const run = (line) => svrg(line, { cwd: file('.') });
  const rows = Array.from({ length: 40 }, (_, k) => `${k},${['red', 'blue'][k % 2]},${3 * k + 20 * (k % 2) + (k % 3)}`);
  writeFileSync(file('rows.csv'), ['size,colour,price', ...rows].join('\n'));
  await run('fit rows.csv --target price --l2 0.01 -o model.json');
  const model = JSON.parse(readFileSync(file('model.json'), 'utf8'));

  const sql = await run('export model.json --to sql --dialect postgres --table shop.items --keep id --check rows.csv');
  expect(sql.stdout).toBe(
    await exportModel(model, { to: 'sql', dialect: 'postgres', table: 'shop.items', keep: 'id' }),
  );
  expect(sql.stdout).toContain('FROM "shop"."items" AS t');
  expect(sql.stderr).toMatch(/gives the scores of predict on 40 rows/);

  expect((await run('export model.json --to onnx -o model.onnx')).stdout).toMatch(/^Saved model.onnx: /);
  expect(new Uint8Array(readFileSync(file('model.onnx')))).toEqual(await exportModel(model, { to: 'onnx' }));

  const compact = await run('export model.json --to compact --check rows.csv');
  expect(compact.stderr).toMatch(/on 40 rows, the predictions move by .*RMSE goes from/);
  expect(namedWeights(JSON.parse(compact.stdout)).map(({ feature }) => feature)).toContain('colour=red');

  for (const [flags, message] of [
    ['', '--to must be given'],
    ['--to onnx --table t', '--table applies only with --to sql'],
    ['--to sql --delimiter tab', '--delimiter applies only with --check'],
    ['--to compact -o model.json', 'would overwrite model.json'],
  ])
    expect(await run(`export model.json ${flags}`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
});
