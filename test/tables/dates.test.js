// The option `dates`, and numbers that may be dates.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, predict } from '../../src/index.js';
import { scratch, svrg } from '../cli/support.js';
import { read } from '../io/support.js';
import { expectClose, expectRefusal } from '../model/support.js';

const DAY = 864e5;
const OPTIONS = { target: 'y', l2: 0.01 };
const list = (count, at) => Array.from({ length: count }, (_, row) => at(row));
const recordsOf = (cells, name = 'a') => cells.map((cell, i) => ({ [name]: cell, y: (i * i) % 11 }));
const iso = (time) => new Date(time).toISOString();
const digits = (length) => (time) => Number(iso(time).replace(/\D/g, '').slice(0, length));
const serial = (time) => time / DAY + 25_569;
const daysFrom = (year, step = 9) => list(40, (i) => Date.UTC(year, 0, 1) + i * step * DAY);

test.each([
  ['serial days', serial, daysFrom(2011)],
  ['serial days before 1968', serial, daysFrom(1925, 400)],
  ['serial days with times', serial, daysFrom(2011, 1.25)],
  ['serial days as texts', (time) => String(serial(time)), daysFrom(2011, 1.25)],
  ['parts of a day', (time) => time / DAY, daysFrom(1970, 1 / 64)],
  ['seconds', (time) => time / 1000, daysFrom(1950, 500)],
  ['milliseconds', (time) => time, daysFrom(2020)],
  ['nanoseconds', (time) => time * 1e6, daysFrom(2020)],
  ['years', digits(4), list(40, (i) => Date.UTC(1980 + i, 0))],
  ['months', digits(6), list(40, (i) => Date.UTC(2020, i))],
  ['days', digits(8), daysFrom(1880)],
  ['hours', digits(10), daysFrom(2024, 1.25)],
  ['times', digits(14), daysFrom(2024, 1.25)],
])('%s in `dates` give the model of the dates themselves', async (_, write, times) => {
  const [written, spelt] = [recordsOf(times.map(write)), recordsOf(times.map(iso))];
  const [model, expected] = [await fit(written, { ...OPTIONS, dates: 'a' }), await fit(spelt, OPTIONS)];
  expect(model.featureNames).toEqual(expected.featureNames);
  for (const rows of [written, spelt]) expectClose(predict(model, rows), predict(expected, spelt), 1e-6);
  expect(model.notes.join()).toContain(`${write(times[0])} as ${iso(times[0]).slice(0, 10)}`);
});

test('serial numbers may be mixed with written dates and with cells that are missing', async () => {
  const times = daysFrom(2011);
  const cells = times.map((time, i) => ({ 3: iso(time), 5: '1900-01-01', 7: 99_999, 9: 'soon' })[i] ?? serial(time));
  const text = ['a,y', ...recordsOf(cells).map(({ a, y }) => `${a},${y}`)].join('\n');
  const model = await fit(await read(text, { dates: 'a' }), { ...OPTIONS, missing: ['1900-01-01', 99_999] });
  const expected = await fit(recordsOf(times.map((time, i) => ([5, 7, 9].includes(i) ? null : iso(time)))), OPTIONS);
  expect([model.imputed, model.weights]).toEqual([[{ column: 'a', cells: 3 }], expected.weights]);
  expect(model.notes.join()).toMatch(/line 11: column "a" has "soon" among dates/);
});

test('a date that is listed as missing is missing', async () => {
  const cells = daysFrom(2011).map((time, i) => (i % 10 ? iso(time) : '1970-01-01'));
  const model = await fit(recordsOf(cells), { ...OPTIONS, missing: '1970-01-01' });
  expect([model.imputed[0].cells, predict(model, { a: '1970-01-01' })]).toEqual([4, predict(model, { a: null })]);
});

test('what cannot be dates is refused', async () => {
  const told = (cells, options) => fit(recordsOf(cells), { ...OPTIONS, dates: 'a', ...options });
  await expectRefusal(() => told(['red', 'blue']), 'input', /"a" is in `dates`, but has no date/);
  await expectRefusal(
    () => told(list(9, (i) => 5e6 + i)),
    'input',
    /"a" is in `dates`, but its numbers, such as 5000004/,
  );
  await expectRefusal(() => told([[1], [2]]), 'input', /"a" is in `dates`, but holds lists/);
  await expectRefusal(() => told([1, 2], { numeric: 'a' }), 'usage', /in both `numeric` and `dates`/);
  await expectRefusal(() => told([1, 2], { dates: 'y' }), 'usage', /in both `target` and `dates`/);
  await expectRefusal(() => fit({ X: [[1]], y: [1] }, { dates: 1 }), 'usage', /`dates` is for a table/);
});

test.each([
  ['dteday', true, (i) => 40_544 + (i >> 1)],
  ['x', true, (i) => 40_544 + i],
  ['x', true, (i) => 40_544 + 7 * i],
  ['x', true, (i) => 20_240_101 + 100 * (i % 12)],
  ['birth_date', true, (i) => 14_000 + 13 * i * i],
  ['created', true, (i) => 45_000 + i * i],
  ['ts', true, (i) => 1.7e9 + 977 * i * i],
  ['salary', false, (i) => 30_000 + 13 * i * i],
  ['days_open', false, (i) => 11_000 + i * i],
  ['weekday', false, (i) => i % 7],
  ['birth_year', false, (i) => 1950 + ((i * 7) % 40)],
  ['revenue', false, (i) => 1.7e9 + 977 * i * i],
])('numbers under the name %s get a note that names `dates`: %s', async (name, isNoted, cellAt) => {
  const { notes, encoding } = await fit(recordsOf(list(40, cellAt), name), OPTIONS);
  expect([encoding.columns[0].role, /may hold dates.*`dates`/.test(notes.join())]).toEqual(['number', isNoted]);
});

test('the command takes --dates, and blocks give the same model', async () => {
  const [at, records] = [scratch(), recordsOf(daysFrom(1930).map(serial), 'dteday')];
  writeFileSync(at('days.jsonl'), records.map((it) => JSON.stringify(it)).join('\n'));
  const { stdout } = await svrg('fit days.jsonl --target y --l2 0.01 --dates dteday --json', { cwd: at('.') });
  const blocks = () => [records.slice(0, 9), records.slice(9)];
  const { encoding } = await fit({ blocks }, { ...OPTIONS, dates: 'dteday' });
  expect([JSON.parse(stdout).encoding, encoding.columns[0].numbers]).toEqual([encoding, 'days']);
});
