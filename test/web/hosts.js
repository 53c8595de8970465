// The two ways in which the workbench is served.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';

/** Runs `svrg ui`. `stop` presses Ctrl-C, and gives the exit code. */
export async function startUi(...flags) {
  const child = spawn(process.execPath, ['dist/node/cli.js', 'ui', ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exit = once(child, 'exit').then(([code, signal]) => code ?? signal);
  const printed = await Promise.race([once(child.stdout, 'data'), exit]);
  const [url] = String(printed).match(/http\S+/) ?? [];
  if (!url) throw new Error(`svrg ui gave no address, but ${printed}`);
  return {
    url,
    stop() {
      child.kill('SIGINT');
      return exit;
    },
  };
}

/** A plain host, which by default sends no special header, and has the folder under a sub-path. */
export async function startStaticHost(headers = {}) {
  const types = { html: 'text/html', js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml', txt: 'text/plain' };
  const server = createServer(({ url }, response) => {
    const name = readdirSync('dist/web').find((it) => url.replace(/\/$/, '/index.html') === `/tools/svrg/${it}`);
    if (!name) return response.writeHead(404).end();
    response
      .writeHead(200, { ...headers, 'content-type': types[name.split('.').at(-1)] })
      .end(readFileSync(`dist/web/${name}`));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/tools/svrg/`, stop: () => server.close() };
}
