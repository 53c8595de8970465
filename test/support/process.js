import { execFile } from 'node:child_process';

/** Runs a program. The promise, which holds the process as `child`, gives `{ code, stdout, stderr }` however it ends. */
export function execute([program, ...args], options) {
  let child;
  const ended = new Promise((done) => {
    child = execFile(program, args, { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      done({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
  child.stdin.end();
  return Object.assign(ended, { child });
}
