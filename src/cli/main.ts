#!/usr/bin/env node
import Module from 'node:module';
import { needsRestart, restart } from './address-limit.js';

// From version 22.8, Node can keep the bytecode of what is loaded after this call for the next command.
(Module as { enableCompileCache?(): void }).enableCompileCache?.();

// A reader such as `head` may close the pipe once it has had enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`svrg: cannot write to standard output: ${error.message}\n`);
  process.exit(1);
});
if (needsRestart()) await restart();
else {
  const { createProgram, run } = await import('./program.js');
  await run(createProgram());
}
