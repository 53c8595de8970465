import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';

/** The workbench in a new tab, as a user works it. A console error, or a request for anything else, fails the test. */
export async function openWorkbench(browser, url, { before, ...options } = {}) {
  const context = await browser.newContext(options);
  const faults = [];
  context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  context.on('weberror', (error) => faults.push(error.error().stack));
  context.on('request', (request) => {
    const isOwn = [url, `blob:${new URL(url).origin}/`].some((start) => request.url().startsWith(start));
    if (!isOwn || request.method() !== 'GET') faults.push(`${request.method()} ${request.url()}`);
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  if (before) await page.addInitScript(before);
  await page.goto(url);
  await page.getByText('Looking for WebGPU').waitFor({ state: 'hidden' });

  const idle = () => page.locator('#cancel').waitFor({ state: 'hidden' });
  const button = (name) => page.getByRole('button', { name });
  return {
    page,
    idle,
    button,
    text: (selector) => page.locator(selector).innerText(),
    alert: () => page.getByRole('alert').innerText(),

    async tab(name) {
      await page.getByRole('tab', { name }).click();
      await idle();
    },

    /** Presses a button, and waits for the job that it starts. */
    async press(name) {
      await button(name).click();
      await idle();
    },

    /** Fills in controls by their names. */
    async set(values) {
      for (const [name, value] of Object.entries(values)) {
        const control = page.locator(`form [name=${name}]`);
        const tag = await control.evaluate((it) => {
          it.closest('details')?.setAttribute('open', '');
          return it.localName;
        });
        if (typeof value === 'boolean') await control.setChecked(value);
        else await (tag === 'select' ? control.selectOption(value) : control.fill(String(value)));
      }
    },

    async choose(buttonName, name, content) {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(buttonName).click()]);
      await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
      await idle();
    },

    async drop(name, content) {
      await page.evaluate(
        async ([name, bytes]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(
            new File([Uint8Array.fromBase64?.(bytes) ?? Uint8Array.from(atob(bytes), (it) => it.charCodeAt(0))], name),
          );
          // The page peeks into the file before it starts a job.
          const started = new Promise((done) =>
            new MutationObserver(done).observe(document.getElementById('stage'), { childList: true }),
          );
          document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
          await started;
        },
        [name, Buffer.from(content).toString('base64')],
      );
      await idle();
    },

    async download(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
      await idle();
      return { name: download.suggestedFilename(), text: readFileSync(await download.path(), 'utf8') };
    },

    async model() {
      return JSON.parse((await this.download('Download the model')).text);
    },

    /** The figure on each tile, by its name. */
    tiles: (id) =>
      page.$$eval(`#${id} dt`, (names) =>
        Object.fromEntries(names.map((it) => [it.textContent, it.nextSibling.textContent])),
      ),

    /** The text of each cell. That of a menu is its choice. */
    rows: (id) =>
      page.$$eval(`#${id} tbody tr`, (rows) =>
        rows.map((row) => [...row.cells].map((it) => (it.querySelector('option:checked') ?? it).textContent)),
      ),

    /** The texts in a chart, once it has a line. */
    async chart(id) {
      await page.locator(`#${id} [aria-label=line] path`).first().waitFor({ state: 'attached' });
      return page.locator(`#${id} text`).allTextContents();
    },
  };
}
