import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { cv, fit, train } from '../../src/index.js';
import { only, patients } from './patients.js';

const pointers = ({ notes }) => notes.filter((note) => /looks like/.test(note)).join('\n');

/** The notes for a target with these shares of its values, beside a column of days. */
async function notesFor(target, shares, column = 'size', options = {}) {
  const random = new Random(1);
  const labels = Object.entries(shares).flatMap(([label, share]) =>
    Array(share).fill(Number.isNaN(+label) ? label : +label),
  );
  const records = labels.map((label) => ({ [target]: label, x: random.normal(), [column]: random.below(900) }));
  return pointers(await fit(records, { target, l2: 1, ...options }));
}

const EVEN = { 0: 30, 1: 30 };

test.each([
  ['death', EVEN, 'futime', /`loss` cox with `time` "futime"/],
  ['DEATH_EVENT', EVEN, 'time', /cox/],
  ['Churn', { No: 40, Yes: 20 }, 'tenure', /cox/],
  ['outcome', { alive: 40, dead: 20 }, 'daysInStudy', /cox/],
  ['y', EVEN, 'follow_up_months', /cox/],
  ['y', { 0: 90, 1: 30, 2: 10, 5: 2 }, 'size', /`loss` poisson/],
  ['y', { 0: 5, 1: 15, 2: 22, 3: 22, 4: 17, 5: 10, 6: 5, 7: 3, 9: 1 }, 'size', /poisson/],
  ['n_orders', { 3: 20, 8: 20, 40: 20 }, 'size', /poisson/],
  ['stars', { 0: 50, 1: 10, 2: 10, 3: 10, 4: 10 }, 'size', /ratings from 0 to 4.*`loss` ordinal/],
  ['y', { 3: 5, 4: 20, 5: 30, 6: 10 }, 'size', /ordinal/],
  ['y', { High: 20, Low: 20, Medium: 20 }, 'size', /ordinal with `levels` "Low,Medium,High"/],
])('%s with %j beside %s gets a note', async (target, shares, column, wanted) => {
  expect(await notesFor(target, shares, column)).toMatch(wanted);
});

test.each([
  ['subscribed', EVEN, 'duration'],
  ['late', EVEN, 'sched_dep_time'],
  ['death', EVEN, 'age_years'],
  ['churn', EVEN, 'days_since_login'],
  ['death', EVEN, 'futime', { ignore: 'futime' }],
  ['digit', { 0: 20, 1: 22, 2: 19, 3: 21, 4: 20, 5: 18 }, 'size'],
  ['cover', { 1: 36, 2: 48, 3: 6, 4: 1, 5: 2, 6: 3, 7: 4 }, 'size'],
  ['colour', { red: 20, high: 20, low: 20 }, 'size'],
  ['rating', { 1: 20, 2: 20, 3: 20 }, 'size', { loss: 'squared' }],
])('%s with %j beside %s gets none', async (target, shares, column, options) => {
  expect(await notesFor(target, shares, column, options)).toBe('');
});

test('cv and train say so too, and name a column of start times', async () => {
  const X = only(patients(), 'age', 'entry', 'months', 'died');
  for (const make of [cv, train])
    expect(pointers(await make(X, { target: 'died' }))).toMatch(/`time` "months" and `start` "entry"/);
});
