// The reference cases, each through the built command.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { COMMAND, type Model } from '../support/built.js';
import { publicFile } from '../support/datasets.js';
import { duration, markdownTable, printSection, scientific, verdict } from '../support/print.js';
import { TARGET_ERROR } from '../support/score.js';

interface ReferenceCase {
  suite: string;
  name: string;
  args: string;
  optimum: number;
}

const MOST_SECONDS: Record<string, number> = { core: 2, family: 10 };
/** The accuracy of the reference optima. */
const SLACK = 1e-9;

function row({ suite, name, args, optimum }: ReferenceCase, folder: string): string[] {
  const words = [resolve(COMMAND), 'fit', ...args.split(' '), '--json', '--backend', 'cpu'];
  const { stdout, stderr } = spawnSync(process.execPath, words, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (!stdout) return [name, '', '', '', '', `**failed**: ${stderr.trim().split('\n').at(-1)}`];
  const { report }: Model = JSON.parse(stdout);
  const error = report.objective / optimum - 1;
  const met = report.converged && error <= TARGET_ERROR + SLACK && report.seconds <= (MOST_SECONDS[suite] ?? Infinity);
  const steps = `${report.epochs} + ${report.newtonSteps}`;
  return [name, duration(report.seconds), report.passes.toFixed(1), steps, scientific(error), verdict(met)];
}

export function referenceCases(suite: string): void {
  const path = publicFile('../reference/cases.json');
  const cases: ReferenceCase[] = JSON.parse(readFileSync(path, 'utf8'));
  const rows = cases.filter((entry) => entry.suite === suite).map((entry) => row(entry, dirname(path)));
  const target = MOST_SECONDS[suite] ? `solved within ${MOST_SECONDS[suite]} s` : 'solved';
  printSection(
    `Reference cases: ${suite}`,
    markdownTable(['case', 'time', 'passes', 'epochs + Newton steps', 'error', target], rows),
    'The time is that in the report: one cold fit on the CPU, without the reading of the file.',
  );
}
