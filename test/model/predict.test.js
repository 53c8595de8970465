import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { common } from '../../scripts/bundle.mjs';
import { evaluate, fit, predict, predictCsv } from '../../src/index.js';
import { csvOf, expectClose, expectRefusal, read, sample, shopRows, sum, toCsr } from './support.js';

const { X, signs, names } = sample();

/** A model with the score 2·x₀ − x₂ + 0.5. */
const handMade = (fields) => ({
  format: 'svrg-model',
  version: 1,
  loss: 'logistic',
  features: 3,
  weights: [{ indices: [0, 2], values: [2, -1] }],
  intercepts: [0.5],
  classes: ['no', 'yes'],
  options: {},
  notes: [],
  report: { converged: true },
  ...fields,
});
const model = handMade();
const rows = [
  [1, 5, 0],
  [0, 0, 3],
];

describe('predict', () => {
  test('gives scores, labels and probabilities', () => {
    expect(predict(model, rows, { type: 'score' })).toEqual([2.5, -2.5]);
    expect(predict(model, toCsr(rows))).toEqual(['yes', 'no']);
    const p = 1 / (1 + Math.exp(-2.5));
    expectClose(
      predict(model, rows, { type: 'probability' }),
      [
        [1 - p, p],
        [p, 1 - p],
      ],
      1e-15,
    );
    expect(predict(model, [[1e6, 0, 0]], { type: 'probability' })).toEqual([[0, 1]]);
    expect(predict(model, [])).toEqual([]);
  });

  test.each(['softmax', 'logistic'])('gives %s probabilities that sum to 1 and favour the label', async (loss) => {
    const fitted = await fit({ X, y: names }, { loss, l2: 0.01 });
    const far = [...X, X[0].map((it) => 1e6 * it)];
    const probabilities = predict(fitted, far, { type: 'probability' });
    expectClose(
      probabilities.map(sum),
      far.map(() => 1),
      1e-12,
    );
    const favourites = probabilities.map((row) => fitted.classes[row.indexOf(Math.max(...row))]);
    expect(favourites.slice(0, 90)).toEqual(predict(fitted, X));
  });

  test('gives a label for each of several binary targets', async () => {
    const y = signs.map((sign, i) => [sign > 0 ? 1 : 0, X[i][3] > 0.5 ? 1 : 0]);
    const fitted = await fit({ X, y }, { loss: 'logistic', l2: 0.01 });
    const hits = predict(fitted, X).flatMap((row, i) => row.map((label, c) => Number(label === y[i][c])));
    expect(sum(hits) / 180).toBeGreaterThan(0.8);
    expectClose(evaluate(fitted, { X, y }).accuracy, sum(hits) / 180, 1e-12);
  });

  test('scales whole rows to unit length, with repeated indices added first', () => {
    const unit = handMade({ options: { normalizeRows: true } });
    const repeated = { rows: 2, cols: 9, indptr: [0, 3, 3], indices: [0, 8, 0], values: [1, 4, 2] };
    expectClose(predict(unit, repeated, { type: 'score' }), [(2 * 3) / 5 + 0.5, 0.5], 1e-15);
  });

  test('takes sparse data with fewer or more features', async () => {
    const notes = [];
    const options = { type: 'score', onNote: (note) => notes.push(note) };
    expect(predict(model, await read('0 1:1\n'), options)).toEqual([2.5]);
    expect(predict(model, await read('0 1:1 7:9\n'), options)).toEqual([2.5]);
    expect(notes).toEqual([expect.stringMatching(/7 features; those beyond the model's 3/)]);
  });

  test("matches a table's columns by name, and takes an unseen category", async () => {
    const table = shopRows();
    const fitted = await fit(await read(csvOf(table)), { target: 'sold', l2: 0.01, standardize: true });
    const scores = async (lines) => predict(fitted, await read(csvOf(lines)), { type: 'score' });
    expect(await scores(table.map(([size, price, colour]) => [colour, size, price]))).toEqual(await scores(table));
    expectClose(
      await scores([
        ['price', 'size', 'colour'],
        [0, 0, 'mauve'],
      ]),
      fitted.intercepts,
      1e-15,
    );
  });

  test.each([
    [() => predict(model, [[1, 2]]), 'input', /2 columns, but the model has 3 features/],
    [() => predict(model, [[1, Number.NaN, 0]]), 'input', /NaN in row 0, column 1/],
    [() => predict(model, { rows: 1, cols: 3, indptr: [0, 1], indices: [-1], values: [1] }), 'input', /is -1/],
    [() => predict(model, [1, 2, 3]), 'input', /must be a row/],
    [() => predict(Promise.resolve(model), rows), 'input', /not an svrg model: it is a promise/],
    [() => predict(handMade({ loss: 'hinge' }), rows, { type: 'probability' }), 'usage', /gives no probabilities/],
    [() => predict(model, rows, { typ: 'score' }), 'usage', /did you mean `type`/],
    [async () => predict(handMade({ indexBase: 0 }), await read('0 1:1\n')), 'input', /read it with `indexBase` 0/],
    [async () => predict(model, await read('a,b,c\n1,2,3\n')), 'input', /fitted on a matrix/],
  ])('refuses what it would get wrong: %#', expectRefusal);

  test('as CSV keeps a formula as text, and a number as a number', () => {
    expect(predictCsv(handMade({ classes: ['-1', '=SUM(A1,"x")'] }), rows)).toBe(
      'prediction\n"\'=SUM(A1,""x"")"\n-1\n',
    );
    expect(predictCsv(model, rows, { type: 'probability' })).toMatch(/^probability\(no\),probability\(yes\)\n0\.07/);
  });

  test.each(['predict', 'fit, predict'])('importing { %s } brings no readers', async (imports) => {
    const stdin = { contents: `export { ${imports} } from './src/index.ts';`, resolveDir: process.cwd() };
    const { metafile } = await build({ ...common, stdin, minify: true, write: false, metafile: true });
    const used = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(([, it]) => it.bytesInOutput > 0);
    expect(used.map(([file]) => file).filter((file) => /src\/io\/|node_modules/.test(file))).toEqual([]);
  });
});

describe('evaluate', () => {
  test('gives the weighted share of well-ordered pairs as the AUC', () => {
    const row = fc.record({
      x: fc.integer({ min: -3, max: 3 }),
      yes: fc.boolean(),
      weight: fc.integer({ min: 1, max: 3 }),
    });
    const property = fc.property(fc.array(row, { minLength: 1 }), (all) => {
      const data = {
        X: all.map(({ x }) => [x, 0, 0]),
        y: all.map(({ yes }) => (yes ? 'yes' : 'no')),
        weights: all.map((it) => it.weight),
      };
      const pairs = all
        .filter((a) => a.yes)
        .flatMap((a) => all.filter((b) => !b.yes).map((b) => [a.weight * b.weight, Math.sign(a.x - b.x)]));
      const { auc } = evaluate(model, data);
      if (pairs.length === 0) expect(auc).toBeUndefined();
      else expectClose(auc, sum(pairs.map(([w, order]) => (w * (order + 1)) / 2)) / sum(pairs.map(([w]) => w)), 1e-12);
    });
    fc.assert(property);
  });

  test('gives the objective without its penalty as the log loss', async () => {
    for (const y of [signs, names]) {
      const fitted = await fit({ X, y }, { l1Ball: 2 });
      expectClose(evaluate(fitted, { X, y }).logLoss, fitted.report.objective, 1e-12);
    }
  });

  test('gives RMSE and R², and no R² for a constant target', () => {
    const regression = handMade({ loss: 'squared', classes: undefined });
    expect(evaluate(regression, { X: rows, y: [2, -2] })).toEqual({ rows: 2, rmse: 0.5, r2: 1 - 0.25 / 4, notes: [] });
    expect(evaluate(regression, { X: rows, y: [0.1, 0.1] })).not.toHaveProperty('r2');
  });

  test('matches labels loosely and counts unknown ones as wrong, with notes', async () => {
    const { accuracy, notes } = evaluate(model, { X: [...rows, ...rows], y: ['YES.', ' no', 'yes', 'maybe'] });
    expect(accuracy).toBe(0.75);
    expect(notes).toEqual([expect.stringContaining('"YES." as "yes"'), expect.stringMatching(/1 row.*"maybe"/)]);
    await expectRefusal(() => evaluate(model, { X: rows, y: [7, 7] }), 'input', /none of the data's labels/);
  });

  test('merges labels as the fit did', () => {
    expect(evaluate(handMade({ classes: [-1, 1], positive: [2, 3] }), { X: rows, y: [3, 1] }).accuracy).toBe(1);
  });

  test('leaves out the rows of a table that have no target', async () => {
    const table = shopRows();
    const fitted = await fit(await read(csvOf(table)), { target: 'sold', l2: 0.01 });
    const blanked = evaluate(fitted, await read(csvOf(table.map((row, i) => (i > 100 ? row.with(3, '') : row)))));
    expect({ ...blanked, notes: [] }).toEqual({
      ...evaluate(fitted, await read(csvOf(table.slice(0, 101)))),
      notes: [],
    });
  });
});
