import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { serveFolder } from '../../src/cli/ui-server.js';
import { startUi } from '../web/hosts.js';
import { scratch, svrg } from './support.js';

let ui;
beforeAll(async () => {
  ui = await startUi();
});
afterAll(() => ui.stop());

/** Unlike `fetch`, this sends the path and the Host header as they are given. */
async function ask(path, options, { url } = ui) {
  const [response] = await once(request(url, { path, ...options }).end(), 'response');
  const body = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, body };
}

async function occupyPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return { server, port: server.address().port };
}

test('it listens on loopback, and serves each file of the workbench', async () => {
  expect(ui.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  for (const name of readdirSync('dist/web'))
    expect(await ask(`/${name}`)).toMatchObject({ status: 200, body: readFileSync(`dist/web/${name}`, 'utf8') });
  expect((await ask('/?from=here')).body).toBe(readFileSync('dist/web/index.html', 'utf8'));
  expect(await ask('/page.js', { method: 'HEAD' })).toMatchObject({
    body: '',
    headers: { 'content-type': 'text/javascript; charset=utf-8' },
  });
});

test.each(['/', '/worker.js'])('%s is isolated, under the policy that the page also carries itself', async (path) => {
  const [, policy] = readFileSync('dist/web/index.html', 'utf8').match(/"Content-Security-Policy"\s+content="(.*?)"/);
  expect(policy).toMatch(/^default-src 'none';/);
  expect(policy).not.toMatch(/connect-src|'unsafe-|\*|http/);
  expect((await ask(path)).headers).toMatchObject({
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
    'content-security-policy': `${policy}; frame-ancestors 'none'`,
  });
});

test.each([
  '/../node/cli.js',
  '/../../package.json',
  '/%2e%2e/node/cli.js',
  '/..%2fnode%2fcli.js',
  '/..\\node\\cli.js',
  '//page.js',
  '/page.js%00',
  '/%',
  '/constructor',
])('%s is not found', async (path) => {
  expect(await ask(path)).toMatchObject({ status: 404, body: 'The workbench has no such file.\n' });
});

test.each([
  ['localhost:9000', 200],
  ['LOCALHOST', 200],
  ['site.invalid', 403],
  ['localhost.site.invalid', 403],
  ['127.0.0.1.site.invalid:80', 403],
])('a request whose Host header is %s gets %i', async (host, status) => {
  expect((await ask('/', { headers: { host } })).status).toBe(status);
});

test('it takes no upload', async () => {
  expect(await ask('/', { method: 'POST' })).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD' } });
});

test('it uses the port asked for, and Ctrl-C ends it though a connection is open', async () => {
  const { server, port } = await occupyPort();
  await once(server.close(), 'close');
  const own = await startUi('--port', String(port));
  expect(own.url).toBe(`http://127.0.0.1:${port}/`);
  await ask('/', { headers: { connection: 'keep-alive' } }, own);
  expect(await own.stop()).toBe(0);
});

test('a busy port and an impossible one are named', async () => {
  const { port } = await occupyPort();
  expect(await svrg(`ui --port ${port}`)).toEqual({
    code: 1,
    stdout: '',
    stderr: `svrg: port ${port} is in use; choose another with --port, or leave that out to get a free one\n`,
  });
  expect(await svrg('ui --port 70000')).toMatchObject({ code: 2, stderr: expect.stringMatching(/--port .* 65535/) });
});

test('a missing folder is named', async () => {
  await expect(serveFolder(pathToFileURL(scratch()('web/')), 0)).rejects.toThrow(/the workbench is missing from .*web/);
});
