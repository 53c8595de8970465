import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { checkPlotFile } from '../io/plot-file.js';
import { checkWritable } from '../io/write-file.js';
import { usage } from '../model/options/option-kinds.js';

export interface OutputFlags {
  output?: string;
  json?: boolean;
  plot?: string;
}

/** `-o -` is standard output. */
export const outputFile = ({ output }: OutputFlags): string | undefined => (output === '-' ? undefined : output);

async function identityOf(path: string): Promise<string> {
  const status = await stat(path, { bigint: true }).catch(() => undefined);
  return status?.isFile() ? `${status.dev}:${status.ino}` : resolve(path);
}

/** Finds out before the work whether its results can be written, and that they would overwrite none of its inputs. */
export async function checkOutputs(flags: OutputFlags, inputs: (string | undefined)[]): Promise<void> {
  const [output, plot] = [outputFile(flags), flags.plot];
  const paths = inputs.filter((path) => path !== undefined);
  if (paths.filter((path) => path === '-').length > 1) throw usage('only one file can be standard input');
  if (output === undefined && plot === undefined) return;
  const taken = await Promise.all(paths.map(identityOf));
  for (const [name, path] of Object.entries({ output, plot })) {
    if (path === undefined) continue;
    const identity = await identityOf(path);
    if (taken.includes(identity)) throw usage(`\`${name}\` would overwrite ${path}, which this command also uses`);
    taken.push(identity);
    await (name === 'plot' ? checkPlotFile(path) : checkWritable(path));
  }
}
