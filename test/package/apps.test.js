// The app in app/, made by each bundler with no configuration, in Chromium.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer, preview } from 'vite';
import { afterAll, describe, expect, inject, onTestFinished } from 'vitest';
import { launchBrowser, testWithBrowser } from '../support/browser.js';
import { run, tool } from './support.js';

const root = join(inject('package').project, 'app');
cpSync('test/package/app', root, { recursive: true });

const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const address = (isolated) => ({ host: '127.0.0.1', port: 0, headers: isolated ? ISOLATION : {} });

/** Builds once, and gives a function that starts a static server of the result. */
function builtBy(outDir, build) {
  let built;
  return async (isolated) => {
    built ??= build(outDir);
    expect((await built).stderr).not.toMatch(/warn|\(!\)|externalized/i);
    return preview({ root, logLevel: 'error', build: { outDir }, preview: address(isolated) });
  };
}

const viteBuild = (outDir) => run(root, tool('vite'), 'build', '--outDir', outDir);

const viteDev = async (isolated) =>
  (await createServer({ root, logLevel: 'error', server: address(isolated) })).listen();

const esbuild =
  (...flags) =>
  (outDir) => {
    cpSync(join(root, 'index.html'), join(root, outDir, 'index.html'));
    return run(root, tool('esbuild'), 'main.js', '--bundle', `--outdir=${outDir}`, ...flags);
  };

/** Runs in the page before the app. A worker that fails is not missed, as the page does its share: so count them. */
function watchWorkers() {
  globalThis.workers = { jobs: 0, errors: [] };
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      this.addEventListener('error', ({ message }) => workers.errors.push(message));
    }
    postMessage(job) {
      workers.jobs++;
      super.postMessage(job);
    }
  };
}

let browser;
afterAll(async () => (await browser)?.close());

/** The test fails on any error or warning in the console. */
async function open(serve, isolated) {
  const server = await serve(isolated);
  browser ??= launchBrowser();
  const page = await (await browser).newPage();
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => /error|warning/.test(message.type()) && complaints.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    await server.close();
    expect(complaints).toEqual([]);
  });
  await page.addInitScript(watchWorkers);
  await page.goto(server.resolvedUrls.local[0], { timeout: 0 });
  return page;
}

const FORMATS = {
  'formats/table-zstd.parquet': 'parquet',
  'formats/sparse-csr.npz': 'npz',
  'formats/shop.xlsx': 'xlsx',
  'formats/checked.xz': 'libsvm',
  'formats/checked.zst': 'libsvm',
  'frames/same/polars-lz4.arrow': 'arrow',
};

const solvedOn = (backend) => ({ converged: true, backend, support: [0, 1], labels: [true, false] });

describe.each([
  ['vite', viteDev],
  ['vite build', builtBy('out/vite', viteBuild)],
  ['esbuild --bundle', builtBy('out/plain', esbuild())],
  ['esbuild, minified and split', builtBy('out/split', esbuild('--minify', '--format=esm', '--splitting'))],
])('%s', (_, serve) => {
  testWithBrowser('fits on threads when isolated, and to the same result on one thread when not', async () => {
    const [shared, alone] = [await open(serve, true), await open(serve, false)];
    const fitIn = (page) => page.evaluate(() => app.fitOn('cpu', 40_000));
    const result = await fitIn(shared);
    expect(result).toMatchObject(solvedOn('cpu'));
    // No worker starts until there has been enough work to pay for one.
    for (let fits = 0; fits < 200 && (await shared.evaluate(() => workers.jobs)) === 0; fits++)
      expect((await fitIn(shared)).objective).toBe(result.objective);
    expect((await fitIn(alone)).objective).toBe(result.objective);
    expect(await alone.evaluate(() => workers)).toEqual({ jobs: 0, errors: [] });
    const { jobs, errors, cores } = await shared.evaluate(() => ({ ...workers, cores: navigator.hardwareConcurrency }));
    expect({ threaded: jobs > 0, errors }).toEqual({ threaded: cores > 1, errors: [] });
  });

  testWithBrowser('fits in a worker', async () => {
    const page = await open(serve, true);
    expect(await page.evaluate(() => app.fitOn('cpu', 2000, true))).toMatchObject(solvedOn('cpu'));
    expect(await page.evaluate(() => app.isRefusedInWorker())).toBe(true);
    expect(await page.evaluate(() => workers)).toEqual({ jobs: 2, errors: [] });
  });

  testWithBrowser('fits on WebGPU, and reads the formats whose libraries load on demand', async () => {
    const page = await open(serve, false);
    expect(await page.evaluate(() => app.fitOn('webgpu', 2000))).toMatchObject(solvedOn('webgpu'));
    for (const file of Object.keys(FORMATS)) {
      const bytes = [...readFileSync(`test/fixtures/${file}`)];
      expect(await page.evaluate((bytes) => app.formatOf(bytes), bytes)).toBe(FORMATS[file]);
    }
  });
});
