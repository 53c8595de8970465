import type { Command } from 'commander';
import { loadModel } from '../io/model-file.js';
import { savePlot } from '../io/plot-file.js';
import { effects } from '../model/effects/effects.js';
import type { Model } from '../model/model.js';
import { termsIn } from '../tables/encoding/encoding.js';
import { checkOutputs, type OutputFlags } from './outputs.js';
import { metricTable } from './quality.js';
import { cvSummary, modelSummary } from './summary.js';
import { termRanking } from './term-ranking.js';
import { note, print, printLines, tell } from './terminal.js';
import { trainSummary } from './train.js';

function summaryOf(model: Model): string[] {
  const { cv, train, rows } = model;
  // A compact model keeps its curves, but no record of `train`.
  if (train || termsIn(model.encoding).some(({ term }) => term.role === 'curve')) return trainSummary(model);
  const rule = cv?.selected === cv?.best ? 'best' : cv?.selected === cv?.oneStandardError ? '1se' : 'picked';
  const choice = cv ? cvSummary(cv, rule) : [];
  const quality = cv ? ['', 'Quality', ...metricTable({ 'held out': cv.heldOut })] : [];
  return [...choice, ...modelSummary(model, rows, quality), ...termRanking(model)];
}

async function run(path: string, flags: OutputFlags): Promise<void> {
  await checkOutputs(flags, [path]);
  const model = await loadModel(path);
  for (const text of model.notes) note(text);
  for (const warning of model.report.warnings ?? []) tell('warning', warning);
  const found = effects(model, { top: flags.json ? undefined : 1, onNote: note });
  await (flags.json ? print(`${JSON.stringify(found)}\n`) : printLines(summaryOf(model)));
  // With a curve or a trace, savePlot would draw that in place of the effects.
  const bare = { ...model, cv: undefined, report: { ...model.report, trace: undefined } };
  if (flags.plot !== undefined) await savePlot(flags.plot, bare);
}

export function addShowCommand(program: Command): void {
  program
    .command('show')
    .description("print a saved model's summary, and its most important terms")
    .argument('<model>', 'a model file')
    .option('--plot <file.svg>', "draw the model's curves, categories and pairs, and any survival curves")
    .option('--json', "print each term's importance and values as JSON, in place of the summary")
    .action(run);
}
