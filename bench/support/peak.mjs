// The peak memory of a process. It is JavaScript so that `node --import` can put it into a command.
import { existsSync, readFileSync, writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const STATUS = '/proc/self/status';

/** In bytes. On Linux `maxRSS` would start at the size of the parent process. */
export function peakBytes() {
  const own = existsSync(STATUS) && /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))?.[1];
  return 1024 * Number(own || process.resourceUsage().maxRSS);
}

if (process.env.PEAK_STREAM && isMainThread)
  process.on('exit', () => writeSync(Number(process.env.PEAK_STREAM), String(peakBytes())));
