import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';

/** A tab in which to load the workbench. A console error, or a request for anything else, fails the test that loaded it. */
export async function newTab(browser, url) {
  const context = await browser.newContext();
  const faults = [];
  context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  context.on('weberror', (error) => faults.push(error.error().stack));
  context.on('request', (request) => {
    const isOwn = [url, `blob:${new URL(url).origin}/`].some((start) => request.url().startsWith(start));
    if (!isOwn || request.method() !== 'GET') faults.push(`${request.method()} ${request.url()}`);
  });
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  const dialogs = [];
  page.on('dialog', (dialog) => dialogs.push(dialog.type()) && dialog.accept());
  return {
    page,
    close: () => context.close(),
    async load({ width = 1280, colorScheme = 'light' } = {}) {
      onTestFinished(() => expect(faults.splice(0)).toEqual([]));
      await Promise.all([page.setViewportSize({ width, height: 800 }), page.emulateMedia({ colorScheme })]);
      await page.goto(url);
      await page.locator('#adapter', { hasNotText: 'Looking' }).waitFor();
      dialogs.length = 0;
      return { ...driverOf(page), dialogs };
    },
  };
}

/** The workbench as a user works it. */
function driverOf(page) {
  const idle = () => page.waitForFunction(() => !document.querySelector('[data-busy]'), undefined, { polling: 10 });
  const button = (name) => page.getByRole('button', { name, exact: name === 'Fit' });

  /** The page peeks into a file before it starts a job. */
  async function untilRead(give) {
    await page.evaluate(() => {
      const status = document.getElementById('activity');
      window.started = new Promise((done) => new MutationObserver(done).observe(status, { attributes: true }));
    });
    await give();
    await page.evaluate(() => window.started.then(() => {}));
    await idle();
  }

  const letFall = (name, content) =>
    page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        const content = Uint8Array.fromBase64?.(bytes) ?? Uint8Array.from(atob(bytes), (it) => it.charCodeAt(0));
        dataTransfer.items.add(new File([content], name));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
      },
      [name, Buffer.from(content).toString('base64')],
    );

  return {
    page,
    idle,
    button,
    letFall,
    drop: (name, content) => untilRead(() => letFall(name, content)),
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

    /** Fills in controls by their names. A menu takes a value, or `{ label }`. */
    async set(values) {
      const fault = await page.evaluate(async (values) => {
        for (const [name, value] of Object.entries(values)) {
          const control = document.querySelector(`[name=${name}]`);
          const option = [...(control?.options ?? [])].find((it) => it.value === value || it.text === value.label);
          if (!control || (control.options && !option)) return `no ${name} takes ${JSON.stringify(value)}`;
          control.closest('details')?.setAttribute('open', '');
          control[typeof value === 'boolean' ? 'checked' : 'value'] = option?.value ?? value;
          for (const type of ['change', 'input']) control.dispatchEvent(new Event(type));
          await Promise.resolve();
        }
      }, values);
      expect(fault).toBeUndefined();
    },

    /** Chooses in a menu that has no name, and waits for what follows. */
    async select(label, choice) {
      await page.getByLabel(label, { exact: true }).selectOption({ label: choice });
      await idle();
    },

    choose: (buttonName, name, content) =>
      untilRead(async () => {
        const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(buttonName).click()]);
        await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
      }),

    async download(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
      await idle();
      const bytes = readFileSync(await download.path());
      return { name: download.suggestedFilename(), text: bytes.toString(), bytes };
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

    /** What a chart says after these keys. */
    async readout(selector, ...keys) {
      await page.locator(`${selector} .plot`).focus();
      for (const key of keys) await page.keyboard.press(key);
      return page.locator(`${selector} .readout`).innerText();
    },

    /** The texts in a chart, once it has a line. */
    async chart(id) {
      await page.locator(`#${id} [aria-label=line] path`).first().waitFor({ state: 'attached' });
      return page.locator(`#${id} text`).allTextContents();
    },
  };
}
