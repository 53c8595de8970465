// Runs the manual's samples against the built package, and follows its links.
//
// A `js` or `ts` block is a whole module. Of a `sh` block, the lines that call svrg are run. An `html` block is opened in
// Chromium, and must fill its <output>. A page's samples share one folder, with a copy of examples/. Outside the README
// and the guide, any other data file that they name is generated. A sample that cannot run here has the comment
// <!-- not run: REASON --> above it.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { transform } from 'esbuild';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { testWithAdapter } from './support/adapter.js';
import { launchBrowser, testWithBrowser } from './support/browser.js';
import { execute } from './support/process.js';
import { writeSampleData } from './support/sample-data.js';

const FENCE =
  /^(?<skip> *<!-- not run: .+ -->\s*\n)?(?<indent> *)```(?<language>\w*).*\n(?<code>[\s\S]*?)^\k<indent>```$/gm;
const CALLS_SVRG = /^((z?cat|gunzip) [^|]*\| *)?(\w+=\S+ +)*(npx +)?svrg /;
/** A comment of one word, or of one array, is output. Any other is prose. */
const SHOWN = /(?:console\.log.*|^\)); \/\/ (\S+|\[.*\])$/gm;

const pages = ['.', 'docs'].flatMap((folder) =>
  readdirSync(folder).flatMap((name) => (name.endsWith('.md') ? join(folder, name) : [])),
);
const read = (page) => readFileSync(page, 'utf8');
const proseOf = (page) => read(page).replace(FENCE, '');

function samplesOf(page) {
  const text = read(page);
  return [...text.matchAll(FENCE)].flatMap(({ index, groups: { skip, language, code } }) => {
    const line = text.slice(0, index).split('\n').length;
    if (skip) return [];
    if (/^(m?js|javascript|ts|typescript)$/.test(language)) return { name: `the sample at line ${line}`, code };
    if (language === 'html') return { name: `the page at line ${line}`, code, isPage: true };
    if (!/^(sh|bash|shell|console)$/.test(language)) return [];
    const commands = code.replaceAll('\\\n', '').replace(/^ *(\$ )?| +#.*/gm, '');
    return commands.split('\n').flatMap((code) => (CALLS_SVRG.test(code) ? { name: code, code, isCommand: true } : []));
  });
}

const root = mkdtempSync(join(tmpdir(), 'svrg-docs-'));
afterAll(() => rmSync(root, { recursive: true }));
mkdirSync(join(root, 'node_modules/.bin'), { recursive: true });
symlinkSync(resolve('.'), join(root, 'node_modules/svrg'));
symlinkSync(resolve('dist/node/cli.js'), join(root, 'node_modules/.bin/svrg'));
const env = { ...process.env, PATH: join(root, 'node_modules/.bin') + delimiter + process.env.PATH };

async function runModule(cwd, source) {
  const options = { loader: 'ts', tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } } };
  writeFileSync(join(cwd, 'sample.mjs'), (await transform(source, options)).code);
  const { code, stdout, stderr } = await execute([process.execPath, 'sample.mjs'], { cwd });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  for (const [, shown] of source.matchAll(SHOWN)) expect(stdout.split('\n')).toContain(shown);
}

async function runCommand(cwd, line) {
  // The sample's port may be taken.
  const command = line.replace(/npx +svrg /, 'svrg ').replace(/--port \d+/, '--port 0');
  const isServer = command.startsWith('svrg ui');
  const running = execute(['sh', '-c', isServer ? `exec ${command}` : command], { cwd, env });
  if (isServer) running.child.stdout.on('data', (text) => text.includes('http://') && running.child.kill());
  const { code, stdout, stderr } = await running;
  if (isServer) expect(stdout, stderr).toContain('http://');
  else expect(code, stderr).toBe(0);
}

async function runPage(cwd, html) {
  const server = createServer(({ url }, response) => {
    const file = join(url.startsWith('/node_modules/') ? root : cwd, url);
    if (url === '/') return response.setHeader('content-type', 'text/html').end(html);
    if (!existsSync(file)) return response.writeHead(404).end();
    response
      .setHeader('content-type', url.endsWith('.js') ? 'text/javascript' : 'application/json')
      .end(readFileSync(file));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close().then(() => server.close()));
  const page = await browser.newPage();
  const failure = new Promise((_, reject) => page.on('pageerror', reject));
  const shown = page
    .goto(`http://127.0.0.1:${server.address().port}/`)
    .then(() => page.textContent('output:not(:empty)'));
  expect(await Promise.race([shown, failure])).not.toMatch(/NaN|undefined/);
}

/** The anchors that GitHub makes of a page's headings. */
function anchorsOf(page) {
  const headings = proseOf(page).match(/(?<=^#+ ).*/gm) ?? [];
  const slugs = headings.map((text) => text.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, ''));
  return slugs.map((slug, k) => {
    const earlier = slugs.slice(0, k).filter((other) => other === slug).length;
    return slug.replaceAll(' ', '-') + (earlier ? `-${earlier}` : '');
  });
}

function linksOf(page) {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, '');
  const links = prose.match(/(?<=\]\()[^)\s]+|(?<=\b(?:href|src|srcset)=")[^"\s]+|(?<=^\[[^\]^]+\]: )\S+/gm) ?? [];
  return links.filter((link) => !/^[a-z]+:/.test(link));
}

function resolves(page, link) {
  const [path, anchor] = decodeURI(link).split('#');
  const file = path ? join(dirname(page), path) : page;
  return existsSync(file) && (!anchor || !file.endsWith('.md') || anchorsOf(file).includes(anchor));
}

describe.each(pages)('%s', (page) => {
  const cwd = join(root, basename(page));
  cpSync('examples', join(cwd, 'examples'), { recursive: true });
  const runsAsWritten = /README|guide/.test(page);
  const samples = samplesOf(page);

  for (const { name, code, isCommand, isPage } of samples) {
    (isPage ? testWithBrowser : /webgpu/i.test(code) ? testWithAdapter : test)(`${name} runs`, () => {
      if (isPage) return runPage(cwd, code);
      if (!runsAsWritten) writeSampleData(cwd, code, samples.map((sample) => sample.code).join('\n'));
      return isCommand ? runCommand(cwd, code) : runModule(cwd, code);
    });
  }

  test('its links and images resolve', () => {
    expect(linksOf(page).filter((link) => !resolves(page, link))).toEqual([]);
  });

  test('the npm scripts that it names exist', () => {
    const { scripts } = JSON.parse(read('package.json'));
    const named = read(page).match(/(?<=npm run )\w[\w:-]*\w/g) ?? [];
    expect(named.filter((name) => !(name in scripts))).toEqual([]);
  });
});
