// What becomes of each column.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { finish } from '../../src/data/work.js';
import { cv, evaluate, fit, namedWeights, parseModel, predict } from '../../src/index.js';
import { prepareTraining } from '../../src/model/training/training.js';
import { read, rowsOf } from '../io/support.js';
import { expectClose, expectPlainJson, expectRefusal } from '../model/support.js';

const list = (count, at) => Array.from({ length: count }, (_, row) => at(row));
const csv = (header, count, line) => [header, ...list(count, line)].join('\n');
const LOOSE = { target: 'y', loss: 'squared', l2: 1e-9 };
const fitted = async (name, cellAt, options, rows = 60) =>
  fit(await read(csv(`${name},x,y`, rows, (i) => `"${cellAt(i)}",${(i * 7) % 10},${i % 4}.5`)), {
    ...LOOSE,
    ...options,
  });

test.each([
  ['code', (i) => ['01002', '10001', '94110'][i % 3], 'category', /leading zeros/],
  ['order', (i) => `${i * 3}`.padStart(6, '0'), 'ignored', /as an id/],
  ['who', (i) => `C${i}`, 'ignored', /is an id/],
  ['userId', (i) => 900 + i * i, 'ignored', /is an id/],
  ['store_id', (i) => 100 + (i % 5), 'category', /holds ids/],
  ['year', (i) => 1950 + i, 'number', /row number/],
  ['fee', (i) => `$${i},000`.replace('$0,', '$'), 'number', /as numbers/],
  ['views', (i) => (i === 7 ? '1.2K' : 300 + i * i), 'number', /"1.2K" as 1200/],
  ['size', (i) => (i % 5 ? `${i}M` : 'Varies'), 'number', /"Varies" among numbers/],
  ['seat', (i) => `${i % 4}${'ABC'[i % 3]}`, 'category', /other words or units/],
  ['depth', (i) => (i % 9 ? i / 7 : -999), 'number', /-999.*`missing`/],
  ['when', (i) => `${1 + (i % 28)}/02/2024`, 'date', /as dates,? unless/],
  ['when', (i) => `${1 + (i % 9)}/02/2024`, 'date', /month first/],
  ['created', (i) => 1.7e9 + 5000 * i * i, 'date', /as dates/],
  ['review', (i) => `it was number ${i} of them`, 'text', /free text/],
  ['review', (i) => `今日は天気がとても良いです${i}`, 'text', /free text/],
])('a column %s like %s', async (name, cellAt, role, note) => {
  const model = await fitted(name, cellAt);
  expect(model.encoding.columns[0].role).toBe(role);
  expect(model.notes.join('\n')).toMatch(note);
  expectPlainJson(model);
  expect(parseModel(JSON.stringify(model)).features).toBe(model.featureNames.length);
});

test('each guess can be overruled, when reading or when fitting', async () => {
  const text = csv('zip,who,tag,y', 20, (i) => `0${i % 3}1,C${i},${['a b', 'c'][i % 2]},${i}`);
  const told = { numeric: 'zip', categorical: 'who', text: 'tag' };
  for (const model of [await fit(await read(text, told), LOOSE), await fit(await read(text), { ...LOOSE, ...told })])
    expect(model.encoding.columns.map(({ role }) => role)).toEqual(['number', 'category', 'text', 'target']);
  await expectRefusal(
    async () => fit(await read(text), { ...LOOSE, numeric: 'who' }),
    'input',
    /"who" is in `numeric`, but has no number/,
  );
});

test('codes keep their zeros, however many there are and however late the first zero comes', async () => {
  const model = await fitted('zip', (i) => `${14_999 - (i >> 1)}`.padStart(5, '0'), { l2: 1 }, 10_010);
  expect(model.featureNames.slice(0, 2)).toEqual(['zip=09995', 'zip=09996']);
});

test('a blank, NA and null are categories, each of its own', async () => {
  const data = await read(csv('c,y', 40, (i) => `${['', 'NA', 'null', 'EU'][i % 4]},${10 * (i % 4)}`));
  const model = await fit(data, LOOSE);
  expect([model.version, model.featureNames, model.imputed]).toEqual([2, ['c=', 'c=EU', 'c=NA', 'c=null'], []]);
  expectClose(predict(model, [{ c: null }, { c: 'NA' }, { c: '?' }]), [0, 10, 0], 1e-4);
});

test('the cells in `missing` are missing in every column, and at prediction too', async () => {
  const data = await read(csv('a,y', 30, (i) => (i % 10 ? `${i},${2 * i}` : i ? '-999.0,30' : '5,-999')));
  const model = await fit(data, { ...LOOSE, missing: -999 });
  expect([model.rows, model.imputed]).toEqual([29, [{ column: 'a', cells: 2 }]]);
  expectClose(predict(model, [{ a: -999 }, { a: 4 }]), [30, 8], 1e-4);
});

test('a number in another unit is refused at prediction', async () => {
  const model = await fitted('mass', (i) => `${i} kg`);
  expect(predict(model, [{ mass: '5kg', x: 1 }])).toEqual(predict(model, [{ mass: 5, x: 1 }]));
  await expectRefusal(
    () =>
      predict(model, [
        { mass: '5 kg', x: 1 },
        { mass: '5 lb', x: 1 },
      ]),
    'input',
    /row 2.*"5 lb".*in "kg"/,
  );
});

test('a date gives a trend, and the weekdays, months and hours that vary', async () => {
  const start = Date.UTC(2023, 0, 2);
  const record = (day, hour) => ({
    at: new Date(start + day * 864e5 + hour * 36e5),
    y: day / 100 + (day % 7 === 5 ? 3 : 0) + (hour === 8 ? 2 : 0),
  });
  const model = await fit(
    list(800, (day) => record(day, [8, 17, 23][day % 3])),
    LOOSE,
  );
  expect(model.featureNames.filter((name) => /trend|hour/.test(name))).toEqual([
    'at:trend',
    'at:hour=8',
    'at:hour=17',
    'at:hour=23',
  ]);
  expect(
    evaluate(
      model,
      list(30, (k) => record(900 + k, 8)),
    ).rmse,
  ).toBeLessThan(1e-3);
  const daily = await fit(
    list(20, (day) => record(day, 0)),
    LOOSE,
  );
  expect(daily.featureNames).toHaveLength(8);
});

test.each([
  [['$0.99', '$1.99', '$2.99'], 'squared', undefined],
  [['EU', 'NA', 'AS'], 'softmax', ['AS', 'EU', 'NA']],
  [['yes', 'NA', 'no'], 'logistic', ['no', 'yes']],
  [['a', '?', 'b', ''], 'logistic', ['a', 'b']],
  [['36 months', '60 months'], 'logistic', ['36 months', '60 months']],
  [['1.5', 'NA', '2.5', '-', '4'], 'squared', undefined],
])('the targets %j take the %s loss', async (cells, loss, classes) => {
  const data = await read(csv('x,y', 60, (i) => `${i % 7},${cells[i % cells.length]}`));
  const model = await fit(data, { target: 'y', l2: 0.1 });
  expect([model.loss, model.classes]).toEqual([loss, classes]);
  expect(evaluate(model, data).rows).toBe(model.rows);
});

test('rows with no target are left out and counted, with their weights', async () => {
  const data = await read('x,y\n1,2\n9,\n2,4\n3,0');
  const model = await fit({ ...data, weights: [1, 5, 1, 0] }, LOOSE);
  expect(model.notes).toContain('left out 1 row with no target, from line 3 on');
  expectClose(model.weights[0].values, [2], 1e-4);
});

function messages(count, seed) {
  const random = new Random(seed);
  const y = list(count, (i) => i % 2 === 0);
  // Both classes have the same words, so only the pairs tell them apart.
  const X = y.map(
    (isGood) => `${list(4, () => `w${random.below(30)}`).join(' ')} ${isGood ? 'not bad, good' : 'not good, bad'}`,
  );
  return { X, y };
}

test('texts give TF-IDF over words and pairs, named by their words', async () => {
  const model = await cv(messages(100, 1), { values: [0.01, 0.001] });
  expect([model.cv.over, model.classes, evaluate(model, messages(50, 2)).accuracy]).toEqual(['l2', [false, true], 1]);
  expect(
    namedWeights(model)
      .slice(0, 4)
      .map(({ feature }) => feature)
      .sort(),
  ).toEqual(['bad good', 'good bad', 'not bad', 'not good']);
  const { X, origin } = await prepareTraining({ X: ['a a b', 'a b c', 'd'], y: [0, 1, 1] }, {});
  const [common, twice] = [1 + Math.log(4 / 3), 1 + Math.log(2)];
  expect(origin.featureNames).toEqual(['a', 'b', 'c', 'd', 'a b']);
  expectClose(
    rowsOf(X)[0],
    [twice * common, common, 0, 0, common].map((value) => value / common / Math.hypot(twice, 1, 1)),
    1e-6,
  );
});

test('a fold learns its vocabulary from its own rows alone', async () => {
  const { X, y } = messages(40, 3);
  const whole = await prepareTraining({ X, y }, {});
  const own = await prepareTraining({ X: X.slice(0, 9), y: y.slice(0, 9) }, {});
  const named = (row, names) => Object.fromEntries(row.flatMap((value, j) => (value ? [[names[j], value]] : [])));
  const inFold = rowsOf(finish(whole.source.relearn(Int32Array.from(list(9, (i) => i)))));
  expect(inFold.slice(0, 9).map((row) => named(row, whole.origin.featureNames))).toEqual(
    rowsOf(own.X).map((row) => named(row, own.origin.featureNames)),
  );
});

test('the vocabulary is bounded, and words are not standardized', async () => {
  const records = list(900, (i) => ({
    text: `common ${list(80, (k) => `w${80 * i + k}`).join(' ')}`,
    x: 100 * i,
    y: i % 2,
  }));
  const { featureNames, scales } = await fit(records, { target: 'y', l2: 1, standardize: true });
  expect([featureNames, scales[0], scales[1] < 1e-3]).toEqual([['text:common', 'x'], 1, true]);
});

const fixture = (name) => readFileSync(`test/fixtures/version-1/${name}`);

test('a model of version 1 predicts exactly what it did', async () => {
  const model = parseModel(String(fixture('model.json')));
  expect(predict(model, await read(fixture('new.csv')))).toEqual(JSON.parse(fixture('predictions.json')));
});

test('lists, polyhedra and warm starts that were written for the features of version 1 still work', async () => {
  const [old, data] = [parseModel(String(fixture('model.json'))), await read(fixture('train.csv'))];
  const options = { target: 'y', l2: 0.1 };
  const weightOf = (model, name) => namedWeights(model).find(({ feature }) => feature === name)?.weight ?? 0;
  const free = await fit(data, options);
  expect([free.features === old.features, weightOf(free, 'colour=red') > 1]).toEqual([false, true]);
  const isRed = old.featureNames.map((name) => Number(name === 'colour=red'));
  const byFeature = await fit(data, { ...options, upper: isRed.map((is) => (is ? 0.25 : null)) });
  const byColumn = await fit(data, { ...options, upper: [null, 0.25, null, null, null, null, null, null] });
  const cut = await fit(data, { ...options, polyhedron: { C: [isRed], b: [0.25] } });
  expectClose(
    [byFeature, byColumn, cut].map((model) => weightOf(model, 'colour=red')),
    [0.25, 0.25, 0.25],
  );
  expect([byFeature.featureNames, cut.features]).toEqual([free.featureNames, old.features]);
  expect((await fit(data, { ...options, l1Inf: 0.1, groups: old.featureNames })).report.converged).toBe(true);
  expectClose((await fit(data, { ...options, warmStart: old })).report.objective, free.report.objective);
});

test('a model that version 1 can hold keeps that version', async () => {
  expect((await fitted('colour', (i) => ['red', 'blue'][i % 2])).version).toBe(1);
});
