// Explanations and compact files of Cox and ordinal models.
import { expect, test } from 'vitest';
import { effects, explain, exportModel, fit, predict, train } from '../../src/index.js';
import { GRADES, only, patients } from '../model/patients.js';
import { expectClose } from '../model/support.js';

const MODELS = {
  cox: { loss: 'cox', target: 'died', time: 'months' },
  ordinal: { loss: 'ordinal', target: 'grade', levels: GRADES },
};
const rowsFor = ({ target, time = 'age' }, rows) => only(patients(rows), 'arm', 'age', 'dose', target, time);

test.each(Object.keys(MODELS))(
  "the contributions add up to train's %s score, and its curves have bands",
  async (name) => {
    const X = rowsFor(MODELS[name], 600);
    const model = await train(X, MODELS[name]);
    const sums = explain(model, X).map(({ base, contributions }) =>
      contributions.reduce((sum, it) => sum + it.value, base),
    );
    expectClose(sums, predict(model, X, { type: 'score' }), 1e-9);
    const { points } = effects(model).find((it) => it.name === 'arm');
    expect(points[2].lower).toBeGreaterThan(points[0].upper);
  },
);

test('a compact ordinal model keeps its probabilities', async () => {
  const X = rowsFor(MODELS.ordinal);
  const model = await fit(X, { ...MODELS.ordinal, l2: 0.01 });
  for (const check of [undefined, X]) {
    const small = await exportModel(model, { to: 'compact', check });
    expectClose(...[small, model].map((it) => predict(it, X, { type: 'probability' })), check ? 0.03 : 1e-3);
  }
});

test('a compact Cox model has fewer steps, and keeps its chances of survival', async () => {
  const X = rowsFor(MODELS.cox, 3000).map((row, i) => ({
    ...row,
    dose: row.dose - 5000,
    months: row.months + i / 3000,
  }));
  const model = await fit(X, { ...MODELS.cox, l2: 0.01 });
  const small = await exportModel(model, { to: 'compact' });
  expect(small.survival.curves[0].times.length).toBeLessThan(0.6 * model.survival.curves[0].times.length);
  const times = [0, 1.001, 2, 3.3, 7.7, 12.1, 99];
  const [found, wanted] = [small, model].map((it) => predict(it, X, { type: 'survival', times }).flat());
  expect(Math.max(...found.map((it, k) => Math.abs(it - wanted[k])))).toBeLessThan(0.002);
  const checked = await exportModel(model, { to: 'compact', check: X });
  expect(checked.notes.at(-1)).toMatch(/scores move by .*concordance goes from 0\.\d+ to 0\.\d+/);
});
