// npm run bench:large -- [logistic | lasso | softmax | sparse | sparse-lasso ...] [--shrink N] [--no-peer]
//
//   --shrink N  divide the rows and the budget by N, to try it quickly; the targets are meant for the full size
//
// The files take 12 GB in .cache/bench/large, and a LIBSVM file 5 GB more in the temporary folder while it is fitted.
import { statSync } from 'node:fs';
import { choose, readArguments, refuse } from '../support/choose.js';
import {
  count,
  duration,
  markdownTable,
  printMachine,
  printSection,
  scientific,
  size,
  times,
  verdict,
} from '../support/print.js';
import { fitFile, type Measured } from './command.js';
import { filesOf } from './files.js';
import type { Recipe } from './rows.js';
import { raceSgd } from './sgd.js';

const BUDGET = 1e9;
const TARGET = { peak: 1.25, perRow: 1.2, passes: 12, time: 4 };
const POSITIVE = [0, 3, 6, 9];
const EMBEDDINGS = { rows: 1_220_000, cols: 1024 };
const TEXTS = { rows: 2_000_000, cols: 100_000, words: 260 };

interface Case {
  name: string;
  recipe: Recipe;
  loss: 'logistic' | 'softmax';
  /** Over the number of rows, as in scikit-learn, where 1 is the default. */
  penalty: ['l1' | 'l2', number];
}

const CASES: Case[] = [
  { name: 'logistic', recipe: EMBEDDINGS, loss: 'logistic', penalty: ['l2', 1] },
  { name: 'lasso', recipe: EMBEDDINGS, loss: 'logistic', penalty: ['l1', 100] },
  { name: 'softmax', recipe: EMBEDDINGS, loss: 'softmax', penalty: ['l2', 1] },
  { name: 'sparse', recipe: TEXTS, loss: 'logistic', penalty: ['l2', 1] },
  { name: 'sparse-lasso', recipe: TEXTS, loss: 'logistic', penalty: ['l1', 30] },
];

function measure({ loss, penalty: [term, strength] }: Case, recipe: Recipe, ...more: (string | number)[]) {
  const files = filesOf(recipe);
  const classes = loss === 'logistic' ? ['--positive', POSITIVE.join()] : [];
  const flags = ['--loss', loss, ...classes, `--${term}`, strength / recipe.rows, ...more];
  return { ...fitFile(files, flags), rows: recipe.rows, bytes: statSync(files.data).size };
}

/** Each certificate must cover the other's objective. */
function agree({ model: { report: a } }: Measured, { model: { report: b } }: Measured): boolean {
  return a.objective - (a.gap ?? 0) <= b.objective && b.objective - (b.gap ?? 0) <= a.objective;
}

async function run(job: Case, shrink: number, hasPeer: boolean): Promise<void> {
  const recipe = { ...job.recipe, rows: Math.round(job.recipe.rows / shrink) };
  const budget = BUDGET / shrink;
  const small = measure(job, { ...recipe, rows: Math.round(recipe.rows / 5) });
  const held = measure(job, recipe);
  const streamed = measure(job, recipe, '--memory', budget);
  const runs = [small, held, streamed];
  const rows = runs.map(({ model, model: { report }, seconds, peak, bytes }, k) => [
    k === 2 ? `--memory ${size(budget)}` : `${size(bytes)} in memory`,
    duration(seconds),
    duration(report.seconds),
    size(peak),
    String(report.streamed?.passes ?? 1),
    count(model.weights.reduce((total, { indices }) => total + indices.length, 0)),
    report.objective.toPrecision(9),
    scientific((report.gap ?? Number.NaN) / report.objective),
  ]);
  const ratio = (value: number, most: number) => `${times(value)} (at most ${most}: ${verdict(value <= most)})`;
  const passes = streamed.model.report.streamed?.passes ?? 1;
  const findings = [
    `peak over the file's size: ${ratio(held.peak / held.bytes, TARGET.peak)}`,
    `time per row over the small file's: ${ratio(held.seconds / held.rows / (small.seconds / small.rows), TARGET.perRow)}`,
    `streamed, the same certified objective: ${verdict(agree(held, streamed))}`,
    `streamed, peak over the budget: ${ratio(streamed.peak / budget, TARGET.peak)}`,
    `streamed, passes: ${passes} (at most ${TARGET.passes}: ${verdict(passes <= TARGET.passes)})`,
    `streamed, time over that in memory: ${ratio(streamed.seconds / held.seconds, TARGET.time)}`,
  ];
  const [term, strength] = job.penalty;
  if (hasPeer && job.loss === 'logistic' && term === 'l2') {
    const task = { recipe, files: filesOf(recipe), l2: strength / recipe.rows, positive: POSITIVE };
    const optimum = held.model.report.objective;
    for (const { average, passes, objective } of await raceSgd(task, streamed.seconds)) {
      const reached = `${passes.toFixed(2)} passes, to a relative error of ${scientific(objective / optimum - 1)}`;
      findings.push(`SGDClassifier(average=${average ? 'True' : 'False'}).partial_fit in the same time: ${reached}`);
    }
  }
  printSection(
    `${job.name}: ${count(recipe.rows)} × ${count(recipe.cols)}, ${job.loss} loss, ${term} ${strength}/rows`,
    markdownTable(
      ['', 'command', 'of that, the fit', 'peak', 'reads of the rows', 'nonzeros', 'objective', 'relative gap'],
      rows,
    ),
    findings.map((finding) => `- ${finding}`).join('\n'),
  );
}

const { values: flags, positionals } = readArguments({ shrink: { type: 'string' }, 'no-peer': { type: 'boolean' } });
const shrink = Number(flags.shrink ?? 1);
if (!(shrink >= 1)) refuse('--shrink must be a number, 1 or more');
printMachine();
for (const job of choose(CASES, ({ name }) => [name], positionals)) await run(job, shrink, !flags['no-peer']);
