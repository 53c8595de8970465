// `train` and `cv` with their defaults, beside a scikit-learn script: how good each model is, and how long it takes.
import { COMMAND } from '../support/built.js';
import type { Shrink } from '../support/choose.js';
import { runCommand, runSvrg } from '../support/command.js';
import { count, duration, markdownTable, printSection, progress } from '../support/print.js';
import { geometricMean, mean } from '../support/timing.js';
import { type RealSet, realSets, split } from './files.js';
import { type Predictions, scikitLearn } from './scripts.js';

/** The share of the trivial model's squared error, or log loss, that the predictions remove. */
function score(seen: string[], actual: string[], { predictions, classes }: Predictions): number {
  if (!classes) {
    const centre = mean(seen.map(Number));
    const errors = actual.map((y, i) => (Number(y) - Number(predictions[i])) ** 2);
    return 1 - mean(errors) / mean(actual.map((y) => (Number(y) - centre) ** 2));
  }
  const names = classes.map((label) => String(label).toLowerCase());
  const placeOf = (label: string) => names.indexOf(label.toLowerCase());
  const shares = names.map((_, k) => mean(seen.map((label) => Number(placeOf(label) === k))));
  const logLoss = (chancesOf: (row: number) => number[]) =>
    mean(actual.map((label, i) => -Math.log(Math.max(chancesOf(i)[placeOf(label)], 1e-15))));
  return 1 - logLoss((i) => predictions[i] as number[]) / logLoss(() => shares);
}

function compare(set: RealSet, shrink: Shrink) {
  progress(set.name);
  const { train, test } = split(set, shrink);
  const ours = ['train', 'cv'].map((command): Predictions & { seconds: number } => {
    const { seconds, file } = runSvrg([command, train.path, '--target', set.target]);
    const type = set.task === 'regression' ? [] : ['--type', 'probability'];
    const { stdout } = runCommand([process.execPath, COMMAND, 'predict', file, test.path, '--json', ...type]);
    return { ...JSON.parse(stdout), seconds };
  });
  const runs = [...ours, scikitLearn({ ...set, train: train.path, test: test.path })];
  return {
    title: [set.name, count(train.targets.length)],
    scores: runs.map((run) => score(train.targets, test.targets, run)),
    seconds: runs.map((run) => run.seconds),
  };
}

/** The script needs many minutes for banking77, which is among the slow commands instead. */
export function quality(kind: 'table' | 'text', shrink: Shrink): void {
  const sets = realSets().filter((set) => set.kind === kind && set.name !== 'banking77');
  const results = sets.map((set) => compare(set, shrink));
  const names = ['`train`', '`cv`', 'script'];
  const means = {
    title: ['**mean**', ''],
    scores: names.map((_, k) => mean(results.map(({ scores }) => scores[k]))),
    seconds: names.map((_, k) => geometricMean(results.map(({ seconds }) => seconds[k]))),
  };
  const rows = [...results, means].map(({ title, scores, seconds }) => [
    ...title,
    ...scores.map((value) => value.toFixed(3)),
    ...seconds.map(duration),
  ]);
  const header = ['set', 'rows', ...['score', 'time'].flatMap((figure) => names.map((name) => `${name} ${figure}`))];
  printSection(`${kind}s`, markdownTable(header, rows));
}
