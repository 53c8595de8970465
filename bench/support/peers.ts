import { runCommand } from './command.js';

export interface PeerTime {
  name: string;
  seconds: number;
  /** Set if it was stopped after `seconds`, short of the error. */
  stopped?: boolean;
}

/** Debian's packages install for this interpreter, whichever is first on the PATH. */
const DEBIAN_PYTHON = '/usr/bin/python3';

/** The command that runs a script of bench/peers. Python gets `spec` as JSON, and R gets it as names and values in turn. */
export function peerCommand(file: string, spec: object, python = DEBIAN_PYTHON): string[] {
  const script = `bench/peers/${file}`;
  if (file.endsWith('.py')) return [python, '-B', script, JSON.stringify(spec)];
  return ['Rscript', script, ...Object.entries(spec).flat().map(String)];
}

/** Runs such a script, and parses the JSON that it prints. */
export function askPeer<Answer>(file: string, spec: object, env?: Record<string, string>): Answer {
  return JSON.parse(runCommand(peerCommand(file, spec), env).stdout);
}
