import { once } from 'node:events';
import type { Command } from 'commander';
import { checkAgainst, type OptionTable, whole } from '../model/options/option-kinds.js';
import { interruptSignal } from './exit.js';
import { addFlags, givenOptions } from './flags.js';
import { printLines } from './terminal.js';

export function addUiCommand(program: Command): void {
  const table: OptionTable = { port: [whole(0, 65_535), 'n', 'the port on 127.0.0.1 (default: any free one)'] };
  const command = program.command('ui').description('serve the workbench to a browser on this machine');
  addFlags(command, 'Options:', table);
  command.action(async () => {
    const given: { port?: number } = givenOptions(command, table);
    checkAgainst(table, given);
    const { serveFolder } = await import('./ui-server.js');
    // This module runs from dist/node.
    const site = await serveFolder(new URL('../web/', import.meta.url), given.port ?? 0);
    const interrupted = once(interruptSignal(), 'abort');
    await printLines([`The workbench is at ${site.url}`, 'Your data stays in the browser. Ctrl-C stops the server.']);
    await interrupted;
    site.close();
  });
}
