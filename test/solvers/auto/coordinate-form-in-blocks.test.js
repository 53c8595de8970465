import { expect, test, vi } from 'vitest';
import { toCsr } from '../../model/support.js';
import { describeInBlocks } from '../../support/layouts.js';
import { converge, expectSameOptimum, planted } from './support.js';

const { X, binary, squared } = planted({ rows: 150, cols: 520, density: 0.04 });
const offsets = binary.map((_, i) => Math.sin(i));
const l2Factors = X[0].map((_, j) => (j === 2 ? 0 : 1 + (j % 3)));

describeInBlocks(() => {
  test.each([
    ['hinge', binary],
    ['logistic', binary],
    ['quantile', squared.with(4, 1e12)],
  ])('the %s loss has the same optimum with offsets, bounds and factors', async (loss, y) => {
    const solve = async () =>
      (await converge({ X: toCsr(X), y, offsets }, { loss, l2: 0.05, l2Factors, lower: -0.05 })).report;
    const inBlocks = await solve();
    vi.restoreAllMocks();
    expect(inBlocks.stoppedBy).toBe('duality-gap');
    expectSameOptimum(inBlocks, await solve());
  });
});
