import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { generate, lambdaMax } from '../../bench/support/generate.js';
import { markdownTable } from '../../bench/support/print.js';
import { warmMedian } from '../../bench/support/timing.js';
import { fit } from '../../src/index.js';
import { execute } from '../support/process.js';

test('with no name, the command lists every benchmark, each with a sentence', async () => {
  const { code, stdout } = await execute([process.execPath, 'scripts/bench.mjs']);
  const names = readdirSync('bench').filter((name) => !['peers', 'support'].includes(name));
  expect(stdout.match(/(?<=^ {2})\S+(?= +[A-Z`].*\.$)/gm)).toEqual(names.map((name) => name.replace('.ts', '')));
  expect([code, (await execute([process.execPath, 'scripts/bench.mjs', 'support'])).code]).toEqual([0, 2]);
});

test.each(['logistic', 'squared'])('λmax is the least penalty that makes every %s weight zero', async (loss) => {
  const data = generate({ rows: 50, cols: 5, loss });
  const nonzeros = async (share) =>
    (await fit(data, { loss, l1: share * lambdaMax(data, loss), intercept: false })).weights[0].indices.length;
  expect([await nonzeros(1.01), await nonzeros(0.99)]).toEqual([0, 1]);
});

describe('the generator', () => {
  test('correlates neighbouring dense columns at 0.7', () => {
    const { rows, values } = generate({ rows: 20_000, cols: 3, loss: 'squared' }).X;
    const moment = (a, b) => {
      let sum = 0;
      for (let i = 0; i < rows; i++) sum += values[3 * i + a] * values[3 * i + b];
      return sum / rows;
    };
    expect([moment(2, 2), moment(1, 2), moment(0, 2)]).toEqual([1, 0.7, 0.49].map((v) => expect.closeTo(v, 1)));
  });

  test('gives sparse rows of distinct ascending columns, a few of them common and most rare', () => {
    const { indices, indptr } = generate({ rows: 2000, cols: 2000, perRow: 10, loss: 'logistic' }).X;
    expect(indptr.at(-1)).toBe(20_000);
    expect(indices.every((column, at) => at % 10 === 0 || column > indices[at - 1])).toBe(true);
    const counts = new Int32Array(2000);
    for (const column of indices) counts[column]++;
    counts.sort().reverse();
    expect(counts[9] / counts[99]).toBeGreaterThan(7);
    expect(counts[9] / counts[99]).toBeLessThan(13);
  });
});

test('a warm median leaves out the cold call and an outlier', async () => {
  const seconds = [0.9, 0.2, 0.8, 0.3];
  expect(await warmMedian(async () => seconds.shift())).toBe(0.3);
});

test('a table lines up its columns', () => {
  expect(markdownTable(['case', 'time'], [['a', '12.5 ms']]).split('\n')).toEqual([
    '| case |    time |',
    '| ---- | ------: |',
    '| a    | 12.5 ms |',
  ]);
});
