// Exports, run in SQLite, PostgreSQL and ONNX Runtime, against `predict`.
import { afterAll, describe, expect } from 'vitest';
import { exportModel } from '../../src/export/export-model.js';
import { predict } from '../../src/model/prediction/predict.js';
import { cv, fit, train } from '../../src/model/trainers.js';
import { DATABASES, runOnnx, stopPostgres, testIn } from './engines.js';
import { axisOf, curveOf, dateTerm, houses, modelWith, numberTerm, randomFrom, upTo } from './models.js';

afterAll(stopPostgres);

const flat = (rows) => rows.flat();

function expectClose(found, wanted) {
  expect(found).toHaveLength(wanted.length);
  const at = wanted.findIndex(
    (value, k) => typeof found[k] !== 'number' || !(Math.abs(found[k] - value) <= 1e-9 * Math.max(1, Math.abs(value))),
  );
  expect(at, `${found[at]} for ${wanted[at]}`).toBe(-1);
}

/** The scores, predictions and probabilities of all rows, each as one flat list. */
async function resultsIn(engine, model, rows, { types, ...options } = {}) {
  if (engine === 'onnx') {
    const bytes = await exportModel(model, { to: 'onnx', check: options.check });
    const { score, score_ = score, label, prediction = label, probabilities = [] } = await runOnnx(bytes, rows);
    return { scores: flat(score_), predictions: flat(prediction), chances: flat(probabilities) };
  }
  const sql = await exportModel(model, { to: 'sql', dialect: engine, ...options });
  const found = DATABASES[engine](sql, rows, { table: options.table, types });
  const all = (kind) =>
    found.flatMap((row) => Object.keys(row).flatMap((name) => (kind.test(name) ? [row[name]] : [])));
  const chances = all(/^(\d+ )?probability/);
  return {
    scores: all(/^(\d+ )?score/),
    predictions: all(/^prediction/),
    chances: 'probability' in found[0] ? chances.flatMap((chance) => [1 - chance, chance]) : chances,
  };
}

const [known, fresh] = [houses(500, 1), houses(120, 2, true)];
const COLUMNS = ['area', 'rooms', 'town', 'built', 'garden'];
const trainingRows = (...more) =>
  known.map((row) => Object.fromEntries([...COLUMNS, ...more].map((it) => [it, row[it]])));
const fitted = new Map();
const once = (key, make) => fitted.get(key) ?? fitted.set(key, make()).get(key);
const COX = { loss: 'cox', target: 'sold', time: 'visits' };
const RIDGE = { l2: 0.01, standardize: true };

const FITS = {
  'a regression': () => fit(trainingRows('price'), { target: 'price', ...RIDGE }),
  'two targets': () => fit(trainingRows('price', 'visits'), { target: ['price', 'visits'], loss: 'squared', ...RIDGE }),
  'counts with offsets': () =>
    fit(
      { X: trainingRows('visits', 'exposure'), offsets: 'exposure' },
      { target: 'visits', loss: 'poisson', ...RIDGE },
    ),
  'a cross-validated lasso': () => cv(trainingRows('sold'), { target: 'sold', over: 'l1', folds: 3 }),
  softmax: () => fit(trainingRows('grade'), { target: 'grade', ...RIDGE }),
  'one against the rest': () => fit(trainingRows('grade'), { target: 'grade', loss: 'logistic', ...RIDGE }),
  'an SVM on unit rows': () =>
    fit(trainingRows('grade'), { target: 'grade', loss: 'squared-hinge', l2: 0.01, normalizeRows: true }),
  'ordered classes': () =>
    fit(trainingRows('grade'), { target: 'grade', loss: 'ordinal', levels: ['low', 'middle', 'high'], ...RIDGE }),
  'relative risks': () => fit(trainingRows('sold', 'visits'), { ...COX, ...RIDGE }),
  'curves and pairs of train': () => train(trainingRows('price'), { target: 'price', increasing: 'area', pairs: 2 }),
};

describe.each(['sqlite', 'postgres', 'onnx'])('%s', (engine) => {
  const test = testIn[engine];

  async function expectAgreement(model, rows, { data = rows, ...options } = {}) {
    const { scores, predictions, chances } = await resultsIn(engine, model, rows, { check: data, ...options });
    expectClose(scores, flat(predict(model, data, { type: 'score' })));
    const wanted = flat(predict(model, data));
    if (!model.classes) return expectClose(predictions, wanted);
    expect(predictions).toEqual(wanted.map((it) => (engine === 'sqlite' && it === Boolean(it) ? Number(it) : it)));
    expectClose(chances, /hinge/.test(model.loss) ? [] : flat(predict(model, data, { type: 'probability' })));
  }

  for (const [name, make] of Object.entries(FITS))
    test(`runs ${name}, with missing cells and unseen categories`, async () => {
      await expectAgreement(await once(name, make), fresh);
    });

  test('gives chances of survival, in each stratum and at any risk', async () => {
    const later = trainingRows('sold', 'visits').map((row) => ({ ...row, visits: row.visits + 1 }));
    const rows = [...fresh, { ...fresh[0], area: 3e4 }, { ...fresh[0], area: -3e4 }];
    const chancesIn = async (model, data, options) => {
      if (engine === 'onnx')
        return flat((await runOnnx(await exportModel(model, { to: engine, ...options }), data)).survival);
      const found = DATABASES[engine](await exportModel(model, { to: 'sql', dialect: engine, ...options }), data);
      return found.flatMap((row) => options.times.map((time) => row[`survival(${time})`]));
    };
    for (const [strata, times] of [
      [undefined, [3]],
      ['rooms', [0, 1, 2.5, 99]],
    ]) {
      const model = await fit(later, { ...COX, ...RIDGE, strata });
      const wanted = flat(predict(model, rows, { type: 'survival', times }));
      expectClose(await chancesIn(model, rows, { times, check: rows }), wanted);
      if (!strata) continue;
      const strange = [{ ...fresh[0], rooms: 9 }];
      expect(await chancesIn(model, strange, { times })).toEqual(
        times.map(() => (engine === 'onnx' ? Number.NaN : null)),
      );
      await expect(chancesIn(model, strange, { times, check: strange })).rejects.toThrow(/knows no stratum "9"/);
    }
  });

  test('runs ordered classes far from their thresholds', async () => {
    const ordinal = { loss: 'ordinal', classes: [1, 2, 3, 4], thresholds: [-2, -1.99, 3] };
    const rows = [-1e5, -40, -9, 0, 9, 40, 1e5].map((x) => ({ x }));
    await expectAgreement({ ...modelWith([numberTerm('x')]), ...ordinal }, rows);
  });

  test('runs every basis at every level, alone and in pairs', async () => {
    const [area, built] = [numberTerm('area'), dateTerm('built')];
    const knots = [30, 41.5, 60, 64, 90, 133, 170];
    const axes = [
      ...[undefined, 'rising', 'falling', 'nodes'].map((basis) => axisOf(area, knots, { basis })),
      axisOf(built, [1.5e12, 1.6e12, 1.65e12]),
      axisOf(built, [0, 24], { part: 'hour', ends: 'wrap' }),
      axisOf(built, [0, 7], { part: 'weekday', ends: 'wrap', basis: 'nodes' }),
      axisOf(built, [1, 13], { part: 'month', ends: 'wrap' }),
    ];
    const town = axisOf({ name: 'town', role: 'category', categories: ['', 'Bath', 'York'], fill: null }, []);
    const open = axisOf(numberTerm('rooms'), [2, 3], { ends: 'open' });
    const terms = [
      ...axes.map((axis) => curveOf([axis], [[-2], [-1], [0], [1], [2], [5], [9]])),
      ...axes.flatMap((axis, k) => [
        curveOf(
          [town, axis],
          [
            [0, -2],
            [0, 0],
            [0, 3],
          ],
        ),
        curveOf(
          [axis, open],
          [
            [1, 0],
            [-1, -2],
          ],
        ),
        curveOf(
          [axis, axes[(k + 3) % axes.length]],
          [
            [0, 0],
            [2, 1],
            [1, 3],
            [-1, 2],
          ],
        ),
      ]),
    ];
    const rows = [...fresh, ...knots.map((knot) => ({ ...fresh[0], area: knot }))];
    const columns = COLUMNS.map((name) => ({ name, role: 'ignored' }));
    await expectAgreement(modelWith(columns, { terms, classes: [1, 2, 5] }), rows);
    await expectAgreement(modelWith(columns, { terms, normalizeRows: true }), rows);
  });

  test('reads dates in every ISO form, over the whole calendar', async () => {
    const random = randomFrom(3);
    const days = Array.from({ length: 300 }, () => new Date(-3e13 + 4e13 * random()).toISOString());
    const edges = ['2024-02-29', '1900-03-01', '2000-02-29 23:59', '2023-12', '14:30', '07:05:09.25', '9999-12-31'];
    const zoned = ['2024-01-01T00:30:00+05:30', '2024-06-30 22:00-03:00', '', 'NA', null, 'soon'];
    const rows = [...days, ...edges, ...zoned].map((day) => ({ day }));
    await expectAgreement(modelWith([dateTerm('day')]), rows);
    if (engine !== 'postgres') return;
    const typed = ['2024-02-29 01:00:00Z', '1969-12-31 23:00:00Z'].map((day) => ({ day }));
    for (const day of ['timestamp', 'timestamptz'])
      await expectAgreement(modelWith([dateTerm('day')]), typed, { types: { day } });
  });

  test('reads dates that are numbers', async () => {
    const forms = {
      digits: [2024, 202402, 20240229, 2024022913, 20231231235959, null],
      days: [45_000, 36_526.75, 2],
      seconds: [1.7e9, -5e8, 0],
      microseconds: [1.7e15],
    };
    for (const [numbers, days] of [...Object.entries(forms), [undefined, [20240229, 45_000, 1.7e9, 1.7e12, 1.7e18]]])
      await expectAgreement(
        modelWith([{ ...dateTerm('day'), numbers }]),
        days.map((day) => ({ day })),
      );
  });

  test('matches the spellings of categories, and cells that are listed as missing', async () => {
    const category = (name, categories, fill = null) => ({ name, role: 'category', categories, fill });
    const columns = [
      category('town', ['?', 'NA', 'New York', 'a', 'A', 'Zürich', 'St. Ives.']),
      category('code', ['007', '1.5', '12', '12345678901234567890', 'x']),
      category('flag', ['no', 'yes']),
      category('old', ['"say \\"hi\\""', 'red'], 'red'),
      numberTerm('age'),
    ];
    const loosely = engine === 'onnx' ? [] : ['new  york', 'newYork.', 'st.ives'];
    const cells = {
      town: [
        'NEW YORK',
        ' new york ',
        'a  ',
        ' ',
        'A',
        'a.',
        'ZÜRICH',
        'Zu\u0308rich',
        'NA',
        'null',
        null,
        'gone',
        ...loosely,
      ],
      code: ['7', '7.0', '1.50', '1.2e1', '12345678901234567890', '12345678901234567891', '8', 'X', '-999'],
      flag: ['true', 'FALSE', '1', '0.0', 'Y', 'maybe', null],
      old: ['say "hi"', 'RED', null, 'blue', '?', 'gone'],
      age: [-999, 3, null],
    };
    const rows = Array.from({ length: 15 }, (_, row) =>
      Object.fromEntries(Object.entries(cells).map(([name, list]) => [name, list[row % list.length]])),
    );
    await expectAgreement(modelWith(columns, { missing: ['-999', 'gone'] }), rows);
  });

  test('keeps odd names and categories as text', async () => {
    const odd = [
      "O'Neil",
      'a"b',
      'back\\slash\\',
      '--;',
      '/* x',
      'two\r\nlines',
      '$1 :x ?',
      '__proto__',
      '名😀',
      '{"a",b}',
    ];
    const names = [
      ...odd.map((name) => name.replace('\r', '')).filter((it) => it !== '__proto__'),
      'score',
      'c0',
      'v12',
    ];
    const columns = names.map((name) => ({ name, role: 'category', categories: odd, fill: null }));
    const rows = odd.map((_, row) => Object.fromEntries(names.map((name, k) => [name, odd[(row + k) % odd.length]])));
    const classes = [...odd, 'A"B', ...['x', 'y'].map((end) => 'long'.repeat(20) + end)];
    for (const table of ['my "rows"; --', 'step1'])
      await expectAgreement(modelWith(columns, { classes }), rows, { table });
  });

  test('gives no score to a row with a cell that it cannot read', async () => {
    const model = modelWith([dateTerm('day'), numberTerm('size')], { classes: ['a', 'b'] });
    const rows = [{ day: '31/01/2024', size: 1 }, ...(engine === 'onnx' ? [] : [{ day: '2024-01-31', size: '1,200' }])];
    const { scores, predictions, chances } = await resultsIn(engine, model, rows);
    expect(scores).toEqual(rows.map(() => (engine === 'onnx' ? Number.NaN : null)));
    expect(chances[1]).toEqual(scores[0]);
    if (engine !== 'onnx') expect(predictions).toEqual([null, null]);
  });

  test('stays within the limits on columns, depth and arguments', async () => {
    const random = randomFrom(4);
    const names = Array.from({ length: 400 }, (_, k) => `x${k}`);
    const rows = [0, 1].map(() => Object.fromEntries(names.map((name, k) => [name, k < 300 ? random() : null])));
    const terms = names.slice(0, 70).map((name) =>
      curveOf(
        [axisOf(numberTerm(name), [0, 0.3, 1])],
        upTo(10).map((level) => [level]),
      ),
    );
    await expectAgreement(modelWith(names.map(numberTerm), { terms }), rows);

    const codes = Array.from({ length: 5000 }, (_, k) => String(3 * k));
    const many = [{ name: 'code', role: 'category', categories: codes, fill: null }];
    await expectAgreement(modelWith(many), [{ code: 0 }, { code: 14_997 }, { code: 7 }, { code: 768 }]);
    await expectAgreement(modelWith([numberTerm('x0')], { classes: codes.slice(0, 200) }), [{ x0: 1 }, { x0: -1e5 }]);
  });

  test('runs a model with no weights, and a model of a matrix', async () => {
    const empty = { ...modelWith([numberTerm('area')]), weights: [{ indices: [], values: [] }] };
    await expectAgreement(empty, fresh);
    const X = known.map(({ price, visits }) => [price / 100, 0, visits]);
    const data = { X, y: known.map(({ sold }) => (sold ? 0.5 : -1)), offsets: known.map(({ exposure }) => exposure) };
    const model = await fit(data, { loss: 'logistic', l2: 0.01, normalizeRows: true });
    const rows = X.map((row, k) => ({ ...(engine === 'onnx' ? { X: row } : row), offset: data.offsets[k] }));
    await expectAgreement(model, rows, { data });
  });

  if (engine === 'onnx')
    test('takes no rows', async () => {
      const matrix = () => fit({ X: [[1], [2], [4]], y: [1, 0, 1] }, { l2: 1, normalizeRows: true });
      for (const [name, make] of Object.entries({ ...FITS, matrix })) {
        const model = await once(name, make);
        const found = await runOnnx(await exportModel(model, { to: 'onnx', times: model.survival && [1] }), []);
        expect(found.score, name).toEqual([]);
      }
    });

  if (engine === 'onnx')
    test('takes lists of numbers', async () => {
      const model = modelWith([{ name: 'vector', role: 'list', fill: [1, 2, 3] }, numberTerm('x')], {
        normalizeRows: true,
      });
      await expectAgreement(model, [
        { vector: [0.5, null, -2], x: 1 },
        { vector: null, x: 2 },
      ]);
    });
  else
    test('reads numbers that are stored as text or as booleans, and keeps columns', async () => {
      const rows = ['1.5', ' -2e3 ', '', 'NA', 'none', '.5'].map((x, k) => ({ x, on: k % 2 === 0, score: k }));
      const model = modelWith([numberTerm('x'), numberTerm('on')]);
      await expectAgreement(model, rows);
      const sql = await exportModel(model, { to: 'sql', dialect: engine, keep: ['score'] });
      const found = DATABASES[engine](sql, rows);
      expect(Object.keys(found[0])).toEqual(['score', 'predicted score', 'prediction']);
      expect(found.map(({ score }) => score)).toEqual([0, 1, 2, 3, 4, 5]);
      expect(() => DATABASES[engine](sql, [{ on: true, score: 1 }])).toThrow(/t\.x/);
    });
});
