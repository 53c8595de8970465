// V8 reserves 10 GiB of addresses for each WebAssembly memory, so as to need no bounds checks. Under a lower limit, such
// as `ulimit -v` sets, the command starts again with the flag that turns that off.
import { EXIT } from './exit.js';

const FLAG = '--disable-wasm-trap-handler';

export function needsRestart(): boolean {
  try {
    new WebAssembly.Memory({ initial: 0, maximum: 1 });
    return false;
  } catch (error) {
    return (
      error instanceof RangeError && process.allowedNodeEnvironmentFlags.has(FLAG) && !process.execArgv.includes(FLAG)
    );
  }
}

export async function restart(): Promise<void> {
  const { spawn } = await import('node:child_process');
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], { stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => {
    process.exitCode = code ?? (signal === 'SIGINT' ? EXIT.interrupted : EXIT.failure);
  });
}
