// What only a matrix in blocks does. suite.test.js has the operations that it shares with the other backends.
import { expect, test } from 'vitest';
import { openAscent } from '../../src/backends/dual-ascent.js';
import { withLoaded } from '../../src/backends/open.js';
import { range } from '../../src/linalg/vector.js';
import { Penalty } from '../../src/problem/penalty.js';
import { separable } from '../../src/problem/regularizers/separable.js';
import { expectClose } from '../model/support.js';
import { describeInBlocks } from '../support/layouts.js';
import { awkwardProblem } from './problems.js';

const withHost = (shape, use) =>
  withLoaded(awkwardProblem({ rows: 400, cols: 30, decades: 1, ...shape }), {}, async (loaded) => {
    await use(loaded.host, loaded.origin);
    loaded.host.machine.close();
  });

describeInBlocks((kind) => {
  test.each([
    { sparse: false, loss: 'logistic' },
    { sparse: true, loss: 'logistic' },
    { sparse: false, loss: 'squared', outputs: 2 },
  ])('a dual ascent knows the gradient of its values, on which a certificate rests: %j', (shape) =>
    withHost(shape, async (host, start) => {
      const { machine, rows } = host;
      const linear = Float64Array.from(range(30 * rows.outputs), (v) => 0.01 * Math.sin(v));
      const penalty = new Penalty(separable({ l1: 0, lower: -0.1, upper: Infinity }), 0.05, linear);
      const ascent = await openAscent(host, machine.scope, { penalty, point: start.point, start });
      // From the ninth epoch on, some rows stay from window to window.
      for (let epoch = 0; epoch < 12; epoch++) await ascent.epoch([...range(ascent.blocks)], epoch);
      const values = ascent.values(machine.scope.raw(Float64Array, rows.targets.length));
      expectClose([...ascent.gradient()], [...(await host.accumulate(undefined, values, rows.shares))], 1e-13);
    }),
  );

  test('a copy of some columns has the margins of the whole', () =>
    withHost({ sparse: true, loss: 'logistic' }, async (host) => {
      const [whole, part] = [0, 1].map(() => host.machine.scope.raw(Float64Array, 400));
      const copy = await host.restrict({ features: Int32Array.of(0, 7, 29) });
      await copy.margins(Float64Array.of(1, 2, 3, 4), undefined, part);
      await host.margins(Object.assign(new Float64Array(31), { 0: 1, 7: 2, 29: 3, 30: 4 }), undefined, whole);
      expectClose([...part], [...whole], 1e-14);
    }));

  if (kind !== 'stream') return;

  test('the resident rows stand for all, and cost no pass', () =>
    withHost({ sparse: false, loss: 'logistic' }, async (host, origin) => {
      const { resident, rows, matrix, machine } = host;
      const { list, boosts } = resident;
      await host.margins(origin.point, machine.scope.ints(list), machine.scope.raw(Float64Array, list.length));
      expect(matrix.reads.bytes).toBe(matrix.reads.total);
      expect(list.length).toBeLessThan(40);
      expect(boosts.reduce((total, boost, t) => total + boost * rows.shares[list[t]], 0)).toBeCloseTo(1, 0);
    }));

  test('rows that are scored at each snapshot share its pass', () =>
    withHost({ sparse: false, loss: 'logistic' }, async (host, origin) => {
      const { scope } = host.machine;
      const list = scope.ints(range(400).filter((row) => row % 3 === 0));
      const [margins, all] = [list.length, 400].map((length) => scope.raw(Float64Array, length));
      const pointAt = (k) => origin.point.map((value, v) => value + 0.01 * k * Math.cos(v));
      const passes = [];
      for (let k = 0; k < 4; k++) {
        const before = host.matrix.reads.bytes;
        await host.snapshot(pointAt(k));
        await host.margins(pointAt(k), list, margins);
        passes.push((host.matrix.reads.bytes - before) / host.matrix.reads.total);
      }
      expect(passes).toEqual([2, 2, 1, 1]);
      await host.margins(pointAt(3), undefined, all);
      expectClose(
        [...margins],
        Array.from(list, (row) => all[row]),
        1e-14,
      );
    }));
});
