// Threads in a cross-origin isolated page of Chromium, served from this process on the loopback address.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { build } from 'esbuild';
import { common } from '../../scripts/bundle.mjs';
import type { Shrink } from '../support/choose.js';
import { findChromium } from '../support/chromium.js';
import { pairedMedians } from '../support/timing.js';
import { compareThreads, type Race } from './threads.js';

declare const bench: typeof import('./workload.js') & { current: ReturnType<typeof import('./workload.js').workload> };

const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
/** The import map gives the workload the package's browser build. */
const PAGE = `<!doctype html><title>svrg</title>
<script type="importmap">{ "imports": { "svrg": "/index.js" } }</script>
<script type="module">import * as workload from '/workload.js'; globalThis.bench = { ...workload };</script>`;

async function serve() {
  const { outputFiles } = await build({ ...common, entryPoints: ['bench/scale/workload.ts'], write: false });
  const files = new Map([
    ['/', PAGE],
    ['/workload.js', outputFiles[0].text],
  ]);
  for (const name of readdirSync('dist/browser')) files.set(`/${name}`, readFileSync(`dist/browser/${name}`, 'utf8'));
  const server = createServer(({ url = '' }, response) => {
    const type = url === '/' ? 'text/html' : 'text/javascript';
    response.writeHead(files.has(url) ? 200 : 404, { ...ISOLATION, 'Content-Type': `${type}; charset=utf-8` });
    response.end(files.get(url));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

export async function page(shrink: Shrink): Promise<void> {
  // The other parts measure their process's memory.
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: findChromium() });
  const server = await serve();
  const race: Race = async (recipe) => {
    const tab = await browser.newPage();
    await tab.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    await tab.waitForFunction(() => crossOriginIsolated && 'bench' in globalThis);
    await tab.evaluate((recipe) => {
      bench.current = bench.workload(recipe);
    }, recipe);
    const on = (threads: number) => () =>
      tab.evaluate(async (threads) => {
        const start = performance.now();
        await bench.solve(bench.current.data, { ...bench.current.options, threads });
        return (performance.now() - start) / 1000;
      }, threads);
    const seconds = await pairedMedians(on(1), on(2));
    await tab.close();
    return seconds;
  };
  try {
    await compareThreads(`Threads in an isolated page of Chromium ${browser.version()}`, race, shrink);
  } finally {
    await browser.close();
    server.close();
  }
}
