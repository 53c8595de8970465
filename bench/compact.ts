// The compact models of banking77 beside the full one: size, accuracy, and a page's time to its first answer.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gunzipSync, gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { cellText } from '../src/tables/table.js';
import { svrg } from './support/built.js';
import { findChromium } from './support/chromium.js';
import { publicFile } from './support/datasets.js';
import { count, duration, markdownTable, printMachine, printSection, progress, times } from './support/print.js';
import { median } from './support/timing.js';

const VISITS = 5;

const data = await svrg.readData(gunzipSync(readFileSync(publicFile('everyday/banking77.csv.gz'))));
if (data.kind !== 'table') throw new Error('banking77 must be a table');
const [texts, labels] = data.table.columns;
const rows = Array.from({ length: data.table.rows }, (_, k) => ({
  text: cellText(texts, k),
  label: cellText(labels, k),
}));
const tenths = (from: number, to: number) => rows.filter((_, k) => k % 10 >= from && k % 10 < to);
const [training, check, test] = [tenths(0, 7), tenths(7, 8), tenths(8, 10)];

progress('training');
const full = await svrg.train(training, { target: 'label' });
const models = Object.entries({
  full,
  compact: await svrg.exportModel(full, { to: 'compact' }),
  'compact, with `check`': await svrg.exportModel(full, { to: 'compact', check }),
}).map(([name, model]) => ({ name, model, zipped: gzipSync(JSON.stringify(model)), seconds: [] as number[] }));

const server = createServer(({ url = '' }, response) => {
  const zipped = models[Number.parseInt(url.slice(1), 10)]?.zipped;
  if (zipped) response.writeHead(200, { 'Content-Encoding': 'gzip' }).end(zipped);
  else if (url === '/predict.js')
    response.writeHead(200, { 'Content-Type': 'text/javascript' }).end(readFileSync('dist/svrg-predict.min.js'));
  else response.writeHead(200, { 'Content-Type': 'text/html' }).end('<!doctype html><title>svrg</title>');
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const browser = await chromium.launch({ executablePath: findChromium() });

progress('loading each in turn');
for (let visit = 0; visit < VISITS; visit++)
  for (const [k, { seconds }] of models.entries()) {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    const answer = async ([script, model]: string[]) => {
      const start = performance.now();
      const [{ predict }, response] = await Promise.all([import(script), fetch(model)]);
      predict(await response.json(), 'My card has not arrived');
      return (performance.now() - start) / 1000;
    };
    seconds.push(await page.evaluate(answer, ['/predict.js', `/${k}.json`]));
    await page.close();
  }
printMachine(`Chromium ${browser.version()}`);
await browser.close();
server.close();

printSection(
  `banking77: ${count(training.length)} rows to train, ${count(check.length)} to check, ${count(test.length)} to test`,
  markdownTable(
    ['model', 'weights', 'gzipped', 'accuracy', 'first answer', 'as fast'],
    models.map(({ name, model, zipped, seconds }) => [
      name,
      count(model.weights.reduce((sum, { values }) => sum + values.length, 0)),
      `${count(Math.round(zipped.length / 1000))} kB`,
      `${(100 * (svrg.evaluate(model, test).accuracy ?? 0)).toFixed(2)}%`,
      duration(median(seconds)),
      times(median(models[0].seconds) / median(seconds)),
    ]),
  ),
);
