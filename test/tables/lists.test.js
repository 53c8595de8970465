// Cells that hold lists: of numbers, and of tags.
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { fit, namedWeights, predict } from '../../src/index.js';
import { read } from '../io/support.js';
import { expectClose, expectRefusal } from '../model/support.js';

const EXACT = { target: 'y', loss: 'squared', l2: 1e-10 };
const list = (count, at) => Array.from({ length: count }, (_, row) => at(row));
const csvOf = (rows) => read(['a,y', ...rows.map(({ a, y }) => `"${a.replaceAll('"', '""')}",${y}`)].join('\n'));
const weightsOf = (model) =>
  Object.fromEntries(namedWeights(model).map(({ feature, weight }) => [feature, +weight.toFixed(3)]));
const fitted = (cellAt, options) =>
  fit(
    list(120, (i) => ({ a: cellAt(i), y: i % 7 })),
    { target: 'y', l2: 0.1, ...options },
  );

const random = new Random(1);
const VECTORS = list(40, () => list(3, () => +random.normal().toFixed(3))).map((a) => ({
  a,
  y: a[0] - 2 * a[1] + 3 * a[2],
}));

test.each([
  (a) => JSON.stringify(a),
  (a) => `[${a.join(', ')}]`,
  (a) => `[ ${a[0].toExponential()}  ${a[1]}\n  ${a[2]} ]`,
  (a) => `{${a}}`,
  (a) => `(${a.join(', ')})`,
  (a) => `c(${a.join(', ')})`,
  (a) => `[[${a}]]`,
  (a) => `array([${a.join(', ')}], dtype=float32)`,
  (a) => `tensor([${a.join(', ')}], device='cuda:0')`,
  (a) => `[${a.map((it) => `np.float32(${it})`).join(', ')}]`,
  (a) => JSON.stringify(a.map(String)),
  (a) => a.join(' '),
  (a) => a.join(','),
  (a) => a.join(';'),
  (a) => `[${a.join('; ').replaceAll('.', ',')}]`,
])('lists of numbers written by %s are lists, in training and in new rows', async (spell) => {
  const written = await csvOf(VECTORS.map(({ a, y }) => ({ a: spell(a), y })));
  for (const options of [EXACT, { ...EXACT, numeric: 'a' }])
    expect(weightsOf(await fit(written, options))).toEqual({ 'a[0]': 1, 'a[1]': -2, 'a[2]': 3 });
  const typed = await fit(VECTORS, EXACT);
  expect(predict(typed, written)).toEqual(predict(typed, VECTORS));
});

test('a blank list or entry gets the mean, and a faulty list is refused with its line', async () => {
  const model = await fit(VECTORS, EXACT);
  const [fill] = model.encoding.columns.map((it) => it.fill);
  expect(predict(model, [{ a: '[]' }, { a: '()' }, { a: '' }, { a: '[nan, None, 1]' }])).toEqual(
    predict(model, [{ a: fill }, { a: fill }, { a: fill }, { a: [fill[0], fill[1], 1] }]),
  );
  const withCell = (cell) => csvOf(VECTORS.map(({ a, y }, i) => ({ a: i === 5 ? cell : `[${a}]`, y })));
  for (const [cell, message] of [
    ['[1, 2]', /line 7: column "a" has "\[1, 2\]", which has 2 numbers where 3 are needed/],
    ['[1, 2, x]', /line 7.*no list of numbers/],
    ['[1 2 ... 3]', /line 7.*cut short/],
  ])
    await expectRefusal(async () => fit(await withCell(cell), EXACT), 'input', message);
  await expectRefusal(() => fitted((i) => `[0.${i} 0.2 ... 0.3 0.4]`), 'input', /row 1.*cut short.*`ignore`/);
});

test.each([[[{ sku: 1 }]], [[[1, 2]]]])('a list like %j is refused for what it is', (cell) =>
  expectRefusal(
    () => fitted(() => cell),
    'input',
    /row 1: column "a" has .* in a list, but svrg reads only lists of numbers and lists of texts/,
  ),
);

const WORTH = { C: 1, 'C#': 2, 'C++': 4, 'Node.js': 8, 'Visual Basic': 16, Étoilé: 32 };
const SETS = list(63, (i) => ({ a: Object.keys(WORTH).filter((_, k) => (i + 1) & (1 << k)), y: i + 1 }));
const TAG_WEIGHTS = Object.fromEntries(Object.entries(WORTH).map(([tag, worth]) => [`a:${tag}`, worth]));

test.each([
  (a) => a.join('|'),
  (a) => a.join(' | '),
  (a) => a.join(';'),
  (a) => a.toReversed().join(', '),
  (a) => JSON.stringify(a).replace('É', '\\u00c9'),
  (a) => `[${a.map((it) => `'${it}'`).join(', ')}]`,
  (a) => `[${a.map((it) => `'${it}'`).join(' ')}]`,
  (a) => `{${a.map((it) => (it.includes(' ') ? `"${it}"` : it))}}`,
])('tags written by %s each get a weight, and mean what typed lists do', async (spell) => {
  const written = await csvOf(SETS.map(({ a, y }) => ({ a: spell(a), y })));
  const [model, typed] = [await fit(written, EXACT), await fit(SETS, EXACT)];
  expect([weightsOf(model), weightsOf(typed)]).toEqual([TAG_WEIGHTS, TAG_WEIGHTS]);
  expect(model.notes.join()).toMatch(/"a" is read as tags, unless it is in `categorical` or `text`/);
  for (const predictions of [predict(model, SETS), predict(typed, written)])
    expectClose(
      predictions,
      SETS.map(({ y }) => y),
      1e-4,
    );
});

test('a tag may hold a comma, counts once, matches loosely, and is noted if it is new', async () => {
  const model = await fit(
    [
      { a: ['Washington, DC'], y: 1 },
      { a: ['Washington'], y: 2 },
      { a: ['Washington', 'Washington, DC'], y: 3 },
      { a: [], y: 0 },
    ],
    EXACT,
  );
  expect(weightsOf(model)).toEqual({ 'a:Washington': 2, 'a:Washington, DC': 1 });
  const notes = [];
  const rows = [{ a: ['washington', 'Washington'] }, { a: ['Oslo', 'Washington, DC'] }, { a: null }];
  expectClose(predict(model, rows, { onNote: (note) => notes.push(note) }), [2, 1, 0], 1e-4);
  expect(notes).toEqual(['found a category unseen in training in 1 cell: 1 in "a"']);
});

test('a tag that is spelt in several ways is one tag', async () => {
  const respelt = SETS.map(({ a, y }, i) => ({ a: i % 5 ? a : a.map((tag) => `${tag.toLowerCase()}.`), y }));
  expect(weightsOf(await fit(respelt, EXACT))).toEqual(TAG_WEIGHTS);
});

test('tags that come in blocks are counted on all rows', async () => {
  const blocks = () => [SETS.slice(0, 20), SETS.slice(20)];
  expect(weightsOf(await fit({ blocks }, EXACT))).toEqual(TAG_WEIGHTS);
});

test.each([
  ['tags', (i) => [`rare ${i}`, `t${i % 5}`, `u${i % 3}`].slice(i % 2).join('|'), /as tags/],
  ['number', (i) => `1,${100 + i}.5`, /^$/],
  ['tags', (i) => `[${list(1 + (i % 3), (k) => (i + 2 * k) % 7)}]`, /as tags/],
  ['category', (i) => `${['red', 'blue', 'green'][i % 3]}|${'SMLX'[i % 4]}`, /parts with "\|".*`text`/],
  ['category', (i) => `P${i % 4}/P${(i + 1 + (i % 3)) % 4}`, /parts with "\/".*`text`/],
  ['category', (i) => `Town ${'ABCDEFGH'[i % 8]}, ${['TX', 'CA'][i % 2]}`, /^$/],
  ['category', (i) => `[${10 * (i % 4)}, ${10 * (i % 4) + 10}]`, /^$/],
  ['category', (i) => ['[deleted]', '(none given)', '{x}'][i % 3], /^$/],
  ['category', (i) => ['A+', 'AB+', 'O-', 'B+'][i % 4], /^$/],
  ['category', (i) => `555|${100 + i}|${1000 + 7 * i}`, /look like ids/],
  ['text', (i) => `the room was number ${i % 5}, and the view was number ${i % 7}, all in all`, /free text/],
  ['text', (i) => [`this is sentence number ${i}`, 'and here is another one'], /free text/],
  ['text', (i) => ['the', `w${i % 9}`, 'of', 'the', `w${i % 5}`], /free text/],
  ['text', (i) => JSON.stringify({ colour: `c ${i}`, size: i % 3 }, null, 1), /free text/],
])('a column of %s like %s', async (role, cellAt, note) => {
  const model = await fitted(cellAt);
  expect([model.encoding.columns[0].role, model.notes.filter((it) => it.includes('"a"')).join()]).toEqual([
    role,
    expect.stringMatching(note),
  ]);
});

test('lists can be overruled', async () => {
  const roleOf = async (cellAt, option) => (await fitted(cellAt, { [option]: 'a' })).encoding.columns[0].role;
  for (const cellAt of [(i) => SETS[i % 63].a, (i) => `[${VECTORS[i % 40].a}]`])
    expect([await roleOf(cellAt, 'text'), await roleOf(cellAt, 'categorical')]).toEqual(['text', 'category']);
});
