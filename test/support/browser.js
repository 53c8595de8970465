import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { testNeeding } from './needs.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));

export const chromiumPath = (process.env.SVRG_CHROMIUM ? [process.env.SVRG_CHROMIUM] : onPath).find(existsSync);

export const testWithBrowser = testNeeding('Chromium, on PATH or named by SVRG_CHROMIUM', chromiumPath !== undefined);

/** Headless Chromium, with WebGPU on its software adapter. */
export async function launchBrowser() {
  const { chromium } = await import('playwright-core');
  const args = ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'];
  return chromium.launch({ executablePath: chromiumPath, args });
}

/** A page from localhost, as WebGPU demands, in which `import('/module.js')` gives this source. */
export async function openPage(source) {
  const browser = await launchBrowser();
  const server = createServer(({ url }, response) => {
    const isModule = url === '/module.js';
    response.setHeader('content-type', `text/${isModule ? 'javascript' : 'html'}; charset=utf-8`);
    response.end(isModule ? source : '<!doctype html><title>svrg</title>');
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  return {
    page,
    async close() {
      await browser.close();
      server.close();
    },
  };
}
