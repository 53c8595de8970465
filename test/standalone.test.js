// The single files, in Chromium. The page and the library come from different origins.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { afterAll, expect, onTestFinished } from 'vitest';
import { fit, predict, readData } from '../src/index.js';
import { csvOf, read, sample, shopRows } from './model/support.js';
import { launchBrowser, testWithBrowser } from './support/browser.js';

const { X, signs } = sample();

async function serve(respond) {
  const server = createServer(respond);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

let browser;
afterAll(async () => (await browser)?.close());

/** A page that has imported a file of dist/ as `svrg`. `requests` lists what the library's host was asked for. */
async function pageWith(file, headers = {}) {
  const requests = [];
  const library = await serve(({ url }, response) => {
    requests.push(url);
    const own = { 'content-type': 'text/javascript', 'access-control-allow-origin': '*', 'cache-control': 'no-store' };
    response.writeHead(200, own).end(readFileSync(`dist/${file}`));
  });
  const site = await serve((_, response) =>
    response.writeHead(200, { 'content-type': 'text/html', ...headers }).end('<!doctype html><title>svrg</title>'),
  );
  browser ??= launchBrowser();
  const page = await (await browser).newPage();
  onTestFinished(() => page.close());
  await page.goto(site);
  await page.evaluate(`import('${library}/${file}').then((library) => { globalThis.svrg = library; })`);
  return { page, requests };
}

testWithBrowser('one request serves every reader, WebGPU and a worker', async () => {
  const { page, requests } = await pageWith('svrg.min.js');
  const files = ['sparse-csr.npz', 'shop.xlsx', 'table-zstd.parquet', 'shop-lz4.feather', 'packed.bz2', 'packed.xz'];
  for (const file of files) {
    const bytes = readFileSync(`test/fixtures/formats/${file}`);
    const formatOf = async (list) => (await svrg.readData(new Blob([Uint8Array.from(list)]))).format;
    expect(await page.evaluate(formatOf, [...bytes])).toBe((await readData(bytes)).format);
  }
  const reports = await page.evaluate(
    async (data) => {
      const found = [];
      for (const library of [svrg, svrg.worker])
        for (const backend of ['cpu', 'webgpu']) found.push((await library.fit(data, { l1: 0.01, backend })).report);
      return found;
    },
    { X, y: signs },
  );
  const { objective } = (await fit({ X, y: signs }, { l1: 0.01 })).report;
  expect(reports).toMatchObject(
    ['cpu', 'webgpu', 'cpu', 'webgpu'].map((backend) => ({ backend, objective: expect.closeTo(objective, 5) })),
  );
  expect(requests).toEqual(['/svrg.min.js']);
});

testWithBrowser('a fit in its worker tells its progress, aborts, and fails with an SvrgError', async () => {
  const isolation = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };
  const { page } = await pageWith('svrg.min.js', isolation);
  const found = await page.evaluate(
    async (data) => {
      const [controller, notes] = [new AbortController(), []];
      const options = { l1Ball: 3, method: 'sgd', tol: 1e-15, maxPasses: 1e12, signal: controller.signal };
      const onProgress = ({ passes }) => passes > 20 && controller.abort();
      const aborted = await svrg.worker
        .fit(data, { ...options, onProgress, onNote: (it) => notes.push(it) })
        .catch((it) => it);
      const refused = await svrg.worker.cv(data, { folds: 1 }).catch((it) => it);
      return [notes, aborted.name, aborted.model.report.stoppedBy, refused instanceof svrg.SvrgError, refused.code];
    },
    { X, y: signs },
  );
  expect(found).toEqual([[expect.stringContaining('logistic')], 'AbortError', 'aborted', true, 'usage']);
});

testWithBrowser('a policy that forbids the worker is named', async () => {
  const { page } = await pageWith('svrg.min.js', { 'content-security-policy': "worker-src 'self'" });
  const failure = (data) => svrg.worker.fit(data).catch(({ code, message }) => [code, message]);
  expect(await page.evaluate(failure, { X, y: signs })).toEqual([
    'backend',
    expect.stringMatching(/blob:.*worker-src/),
  ]);
});

testWithBrowser('the predict-only file scores a record, with no WebAssembly', async () => {
  const model = await fit(await read(csvOf(shopRows())), { target: 'sold', l2: 0.01 });
  const record = { size: 2, price: 3, colour: 'red' };
  const { page, requests } = await pageWith('svrg-predict.min.js', { 'content-security-policy': 'script-src http:' });
  const scores = await page.evaluate((given) => svrg.predict(...given), [model, record, { type: 'score' }]);
  expect([scores, requests.length]).toEqual([predict(model, record, { type: 'score' }), 1]);
});
