// The shapes of data on which a whole command is slowest, each beside what a user would otherwise run.
import { cachePath } from '../support/cache.js';
import { refuse, type Shrink } from '../support/choose.js';
import { type Measured, runCommand, runSvrg } from '../support/command.js';
import { duration, markdownTable, printSection, progress, size, speedUp } from '../support/print.js';
import { letters, mixed, realSets, repeated, split, tenClasses, wide, withText } from './files.js';
import { glmnet, scikitLearn } from './scripts.js';

type Pair = [ours: Measured, beside: string, theirs: { seconds: number }];

const cv = (file: string, ...flags: string[]) => runSvrg(['cv', file, '--target', 'y', ...flags]);

function realFile(name: string, shrink: Shrink): string[] {
  const set = realSets().find((it) => it.name === name) ?? refuse(`everyday/index.json lacks ${name}`);
  return [split(set, shrink).train.path, '--target', set.target];
}

function ridge(file: (rows: number) => string, rows: number, l2 = 1e-3): Pair {
  const train = file(rows);
  return [
    runSvrg(['fit', train, '--target', 'y', '--l2', l2, '--standardize']),
    'pandas, `Ridge`',
    scikitLearn({ kind: 'ridge', task: 'regression', target: 'y', train, alpha: l2 * rows }),
  ];
}

const A9A_ROWS = 32_561;

const CASES: Record<string, (shrink: Shrink) => Pair | Promise<Pair>> = {
  '`cv`, letter, 26 classes': async (shrink) => {
    const train = await letters(shrink);
    return [cv(train), 'boosted trees', scikitLearn({ kind: 'table', task: 'multiclass', target: 'y', train })];
  },
  '`cv`, banking77, 77 classes': (shrink) => {
    const words = realFile('banking77', shrink);
    const tuned = runSvrg(['cv', ...words]);
    const { l1 = 0, l2 = 0 } = tuned.model.options;
    return [tuned, 'one `fit`', runSvrg(['fit', ...words, '--l1', l1, '--l2', l2])];
  },
  '`cv`, 5,000 × 12 mixed, 10 classes': (shrink) => {
    const file = tenClasses(shrink(5000));
    return [cv(file), '`cv.glmnet`', glmnet(file, 'softmax')];
  },
  '`cv`, 3,000 × 2,000 numbers': (shrink) => {
    const file = wide(shrink(3000), shrink(2000));
    return [cv(file), '`cv.glmnet`', glmnet(file, 'squared')];
  },
  '`cv`, ames, the 0.95 quantile': (shrink) => {
    const words = ['cv', ...realFile('ames', shrink)];
    return [runSvrg([...words, '--loss', 'quantile', '--quantile', 0.95]), 'the squared loss', runSvrg(words)];
  },
  'ridge `fit`, a million mixed rows': (shrink) => ridge(mixed, shrink(1_000_000)),
  'ridge `fit`, a million rows with text': (shrink) => ridge(withText, shrink(1_000_000)),
  'l1 logistic `fit`, a9a 30 times over': (shrink) => {
    const [copies, l1] = [shrink(30), 3e-4];
    const file = repeated('a9a.svm.gz', copies);
    return [
      runSvrg(['fit', file, '--l1', l1, '--no-intercept']),
      '`liblinear-train`',
      runCommand(['liblinear-train', '-q', '-s', 6, '-c', 1 / (l1 * copies * A9A_ROWS), file, cachePath('peer')]),
    ];
  },
};

export async function slow(shrink: Shrink): Promise<void> {
  const rows: string[][] = [];
  for (const [name, run] of Object.entries(CASES)) {
    progress(name);
    const [{ seconds, peak }, beside, theirs] = await run(shrink);
    rows.push([
      name,
      duration(seconds),
      size(peak),
      beside,
      duration(theirs.seconds),
      speedUp(theirs.seconds / seconds),
    ]);
  }
  printSection('slow', markdownTable(['command', 'time', 'peak memory', 'beside it', 'its time', 'speed-up'], rows));
}
