import { type Command, InvalidArgumentError } from 'commander';
import { print, printLines, withProgress } from './terminal.js';

function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value < Infinity)) throw new InvalidArgumentError('It must be a number above 0.');
  return value;
}

export function addBenchCommand(program: Command): void {
  program
    .command('bench')
    .description('time the CPU against WebGPU on this machine, at growing sizes')
    .option('--seconds <s>', 'about how long to run', positive, 60)
    .option('--json', 'print the results as JSON')
    .action(async ({ seconds, json }: { seconds: number; json?: boolean }) => {
      const { benchSummary, runBench } = await import('./bench-run.js');
      const result = await withProgress(
        (size: string) => `measuring: ${size}`,
        (show) => runBench(seconds, show),
        0,
      );
      await (json ? print(`${JSON.stringify(result)}\n`) : printLines(benchSummary(result)));
    });
}
