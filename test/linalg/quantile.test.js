import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { weightedQuantile } from '../../src/linalg/quantile.js';

test('whole weights count as copies, from either end', () => {
  const random = new Random(1);
  for (let length = 1; length < 30; length++) {
    const draw = (least, kinds) => Float64Array.from({ length }, () => least + Math.floor(kinds * random.uniform()));
    const [values, weights] = [draw(-4, 9), draw(1, 3)];
    for (const sign of [1, -1]) {
      const copies = [...values].flatMap((it, k) => Array(weights[k]).fill(it)).sort((a, b) => sign * (a - b));
      const at = (rows) => weightedQuantile(values, weights, rows / copies.length, sign);
      expect(copies.map((_, k) => at(k + 1))).toEqual(copies);
      expect(copies.map((_, k) => at(k + 0.5))).toEqual(copies);
      expect(at(0)).toBe(copies[0]);
    }
  }
});
