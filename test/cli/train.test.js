import { expect, test } from 'vitest';
import { scratch, svrg } from './support.js';

test('train saves a model that predict reads, and shows its held-out quality beside that of straight lines', async () => {
  const model = scratch()('model.json');
  const flags = '--target price --increasing area --pairs area:town --seconds 60';
  const { code, stdout } = await svrg(`train examples/houses.json ${flags} -o ${model}`);
  expect(code).toBe(0);
  expect(stdout).toMatch(/this model +straight lines[\s\S]*R² +0\.\d+ +0\.\d+/);
  const { predictions } = JSON.parse((await svrg(`predict ${model} examples/new-houses.csv --json`)).stdout);
  expect(predictions.every((price) => price > 0)).toBe(true);
});

test('train refuses a penalty, and a column that cannot rise', async () => {
  expect(await svrg('train examples/houses.json --target price --l1 0.1')).toMatchObject({ code: 2 });
  expect(await svrg('train examples/houses.json --target price --increasing town')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--increasing takes columns of numbers or dates, but "town" holds categories/),
  });
});
