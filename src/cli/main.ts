#!/usr/bin/env node
import { needsRestart, restart } from './address-limit.js';
import { createProgram, run } from './program.js';

// A reader such as `head` may close the pipe once it has had enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`svrg: cannot write to standard output: ${error.message}\n`);
  process.exit(1);
});
if (needsRestart()) restart();
else await run(createProgram());
