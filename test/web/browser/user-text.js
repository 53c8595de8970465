import { expect } from 'vitest';
import { testWithBrowser as test } from '../../support/browser.js';
import { awkwardTable, CATEGORIES, LABELS, NAMES } from '../awkward.js';
import { open, read } from '../support.js';

test('names and cells stay text in every view, and in the CSV file', async () => {
  const bench = await open();
  const texts = (selector) => bench.page.locator(selector).allTextContents();
  await bench.drop('<hr>.csv', awkwardTable());
  expect(await texts('#first-rows th')).toEqual(NAMES);
  expect(await texts('[name=target] option')).toEqual([`${NAMES.at(-1)} (guessed)`, ...NAMES]);
  expect((await bench.rows('columns')).map(([name]) => name)).toEqual(NAMES);

  await bench.set({ model: 'linear', term: 'none', standardErrors: 'classical' });
  await bench.press('Fit');
  expect(await texts('#inference tbody th')).toEqual(expect.arrayContaining(NAMES.slice(0, -2)));
  await bench.set({ term: 'l2' });
  await bench.press('Fit');
  expect((await bench.rows('weights')).slice(0, 2).map(([name]) => name)).toEqual([NAMES[0], NAMES[4]]);
  expect(await bench.chart('path-chart')).toContain(NAMES[0]);
  expect(await bench.text('#model-about')).toContain(`${LABELS[1]} against ${LABELS[0]}`);

  await bench.tab('Predict');
  expect(await texts('#confusion tbody th')).toEqual(LABELS);
  expect(await texts('#record label > bdi')).toEqual(NAMES.slice(0, -1));
  await bench.page.locator('#record .fields select').selectOption(CATEGORIES[2]);
  await bench.page.locator('#record input').first().fill('9');
  await bench.idle();
  expect(await bench.tiles('answers')).toEqual({ [`predicted ${NAMES.at(-1)}`]: LABELS[1] });

  await bench.set({ type: 'label' });
  await bench.page.getByText('Columns to copy').click();
  await bench.page.getByRole('checkbox', { name: '=1+1' }).check();
  const { columns } = (await read((await bench.download('Download all')).text)).table;
  expect(columns.map(({ name, levels }) => [name, levels.toSorted()])).toEqual([
    ["'=1+1", ["'@SUM(A1)", '</option><hr>', '<b>x</b>']],
    [`predicted ${NAMES.at(-1)}`, [`'${LABELS[1]}`, LABELS[0]]],
  ]);

  await bench.tab('Code');
  expect(await bench.text('#javascript')).not.toContain('<');
  expect(await bench.page.locator('.workbench :is(img, hr, script, td b, option *, pre *)').count()).toBe(0);
});
