import { spawnSync } from 'node:child_process';
import { PEER_ENV } from '../peers/driver.js';
import { refuse } from '../support/choose.js';

export interface PeerTime {
  name: string;
  seconds: number;
  /** Set if it was stopped after `seconds`, short of the error. */
  stopped?: boolean;
}

/** Runs a driver of bench/peers/drivers, and parses the JSON that it prints. */
export function askDriver<Answer>(file: string, args: string[], env: Record<string, string> = {}): Answer {
  const program = file.endsWith('.R') ? ['Rscript'] : ['/usr/bin/python3', '-B'];
  const { status, stdout, stderr } = spawnSync(
    program[0],
    [...program.slice(1), `bench/peers/drivers/${file}`, ...args],
    {
      env: { ...PEER_ENV, ...env },
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    },
  );
  if (status !== 0)
    refuse(
      `${stderr}\nThe benchmark needs: apt-get install python3-sklearn python3-liblinear r-cran-glmnet libopenblas0-pthread`,
    );
  return JSON.parse(stdout);
}
