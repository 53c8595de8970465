import { availableParallelism, release } from 'node:os';
import type { Command } from 'commander';
import { GPU_FROM } from '../backends/select.js';
import type { AdapterSummary } from '../backends/webgpu/adapters.js';
import { plural } from '../messages/wording.js';
import { EXIT } from './exit.js';
import { columns } from './layout.js';
import { print, printLines, withProgress } from './terminal.js';

const grouped = (value: number) => value.toLocaleString('en-US');

function describe({ name, vendor, architecture, software, timestamps, limits }: AdapterSummary): string[] {
  return [
    `WebGPU: ${name} (${software ? 'a software adapter' : 'hardware'})`,
    ...columns([
      ['vendor', `${vendor} ${architecture}`],
      ['timestamp queries', timestamps ? 'yes' : 'no'],
      ...Object.entries(limits).map(([limit, value]) => [limit, grouped(value)]),
    ]),
  ];
}

function autoChoice([first]: AdapterSummary[]) {
  if (!first) return { backend: 'cpu', reason: 'there is no WebGPU adapter' };
  if (first.software)
    return { backend: 'cpu', reason: 'the adapter is software, which is slower than the CPU backend' };
  const size = `${grouped(GPU_FROM.entries)} entries times classes and ${grouped(GPU_FROM.rows)} rows`;
  return {
    backend: 'webgpu',
    reason: `${first.name} takes large cross-validations, and fits of many classes from about ${size}; the CPU takes the rest`,
    from: GPU_FROM,
  };
}

async function checkAdapter(version: string, json?: boolean): Promise<void> {
  const { checkDevice, checkReport } = await import('../model/check-device.js');
  const result = await withProgress(
    (name: string) => `checking: ${name}`,
    (onCheck) => checkDevice({ onCheck }),
  );
  const { deno, node } = process.versions;
  const runtime = `${version}, ${deno ? `Deno ${deno}` : `Node ${node}`}, ${process.platform} ${release()} ${process.arch}`;
  await (json ? print(`${JSON.stringify({ runtime, ...result })}\n`) : printLines(checkReport(result, runtime)));
  if (!result.passed) process.exitCode = EXIT.failure;
}

export function addDevicesCommand(program: Command): void {
  program
    .command('devices')
    .description('list the WebGPU adapters, their limits, and what --backend auto picks')
    .option('--check', 'run every shader on a small problem, and compare it with the CPU')
    .option('--json', 'print the same as JSON')
    .action(async ({ json, check }: { json?: boolean; check?: boolean }) => {
      if (check) return checkAdapter(`svrg ${program.version()}`, json);
      const found = await (await import('../backends/webgpu/adapters.js')).listAdapters();
      const [adapters, absence] = 'cause' in found ? [[], found] : [found, undefined];
      const result = { cpu: { threads: availableParallelism() }, adapters, absence, auto: autoChoice(adapters) };
      const lines = [
        `CPU: WebAssembly SIMD, ${plural(result.cpu.threads, 'thread')}`,
        ...(absence ? [`WebGPU: ${absence.cause}. ${absence.advice}.`] : adapters.flatMap(describe)),
        `auto picks ${result.auto.backend}: ${result.auto.reason}.`,
      ];
      await (json ? print(`${JSON.stringify(result)}\n`) : printLines(lines));
    });
}
