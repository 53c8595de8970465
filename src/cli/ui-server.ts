// The server of `svrg ui`. It reads its files once, at the start, so that no request ever becomes a path on disk.
import { once } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SvrgError } from '../errors.js';

const LOOPBACK = '127.0.0.1';

/** Any other name is a site that has pointed its DNS here. Any port will do, since a tunnel may change it. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain',
};

/** The kernels are WebAssembly, and the solver's threads start from blobs. Nothing may connect anywhere. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self' blob:",
  "style-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  // These two isolate the page, which gives it shared memory and so threads.
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-cache',
  allow: 'GET, HEAD',
};

interface Reply {
  status: number;
  type: string;
  body: Buffer;
}

async function readFolder(folder: URL): Promise<Map<string, Reply>> {
  const files = new Map<string, Reply>();
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const type = TYPES[extname(entry.name)];
    if (!type || !entry.isFile()) continue;
    files.set(`/${entry.name}`, { status: 200, type, body: await readFile(new URL(entry.name, folder)) });
  }
  const index = files.get('/index.html');
  if (index) return files.set('/', index);
  throw new SvrgError('backend', `the workbench is missing from ${fileURLToPath(folder)}; build or install svrg again`);
}

function replyTo({ method, headers, url = '' }: IncomingMessage, files: Map<string, Reply>): Reply {
  const refusal = (status: number, text: string) => ({ status, type: 'text/plain', body: Buffer.from(`${text}\n`) });
  if (!OWN_HOST.test(headers.host ?? ''))
    return refusal(403, `The workbench answers only to ${LOOPBACK} and localhost.`);
  if (method !== 'GET' && method !== 'HEAD') return refusal(405, 'The workbench takes only GET and HEAD.');
  return files.get(url.split('?')[0]) ?? refusal(404, 'The workbench has no such file.');
}

function listenError(cause: NodeJS.ErrnoException, port: number): SvrgError {
  const faults: Record<string, string> = { EADDRINUSE: 'is in use', EACCES: 'needs privileges that you lack' };
  const fault = faults[cause.code ?? ''];
  const message = fault
    ? `port ${port} ${fault}; choose another with \`port\`, or leave that out to get a free one`
    : `cannot listen on ${LOOPBACK}: ${cause.message}`;
  return new SvrgError('backend', message, { cause });
}

/** Serves a flat folder on loopback, cross-origin isolated. Port 0 is any free one. */
export async function serveFolder(folder: URL, port: number): Promise<{ url: string; close(): void }> {
  const files = await readFolder(folder);
  const server = createServer((request, response) => {
    const { status, type, body } = replyTo(request, files);
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8`, 'content-length': body.length });
    response.end(body);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((error) => Promise.reject(listenError(error, port)));
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.address}:${bound.port}/`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
