#!/usr/bin/env node
// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { SvrgError } from '../errors.js';
import { readJsonFile } from '../io/json-file.js';
import { readDataFile, readValuesFile } from '../io/read-file.js';
import type { ValueKind } from '../io/types.js';
import { fit } from '../model/fit.js';
import type { OptionTable } from '../model/option-kinds.js';
import { problemOptions, solverOptions } from '../model/option-table.js';
import { addFlags, givenOptions, withFlags } from './flags.js';

const table: OptionTable = { ...problemOptions(), ...solverOptions() };
const program = new Command('svrg');
const command = program.command('fit <data>').option('--json').option('--weights <file|column>');
addFlags(command, 'Options:', table);
command.action(async (path: string, flags: { weights?: string }) => {
  const options = givenOptions(command, table);
  const data = await readDataFile(path);
  for (const [name, value] of Object.entries(options)) {
    const from = table[name][0].from ?? '';
    if (typeof value !== 'string' || !from.endsWith('-file')) continue;
    const kind = from.slice(0, -'-file'.length);
    options[name] =
      kind === 'json' ? await readJsonFile(value, 'JSON') : (await readValuesFile(value, kind as ValueKind)).values;
  }
  const isFile = flags.weights !== undefined && existsSync(flags.weights);
  const weights = isFile ? (await readValuesFile(String(flags.weights), 'weights')).values : undefined;
  const model = await fit(
    data.kind === 'table' ? { ...data, weights: weights ?? flags.weights } : { ...data, weights },
    options,
  );
  console.log(JSON.stringify(model));
  if (!model.report.converged) process.exitCode = 3;
});
await program.parseAsync().catch((error) => {
  if (!(error instanceof SvrgError)) throw error;
  console.error(`svrg: ${withFlags(error.message)}`);
  process.exitCode = error.code === 'usage' ? 2 : 1;
});
