// From a file of real messages to a tuned classifier, beside scikit-learn. The messages are Debian's fortune cookies, and
// the class of each is the file that its collectors put it in.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Random } from '../../src/data/random.js';
import { askDriver } from '../jobs/theirs.js';
import { COMMAND, svrg } from '../support/built.js';
import { cachePath } from '../support/cache.js';
import { refuse } from '../support/choose.js';
import { count, duration, markdownTable, printSection, times } from '../support/print.js';
import { timed } from '../support/timing.js';

const FOLDER = '/usr/share/games/fortunes';
const TASKS = [
  ['computers', 'people'],
  ['art', 'politics', 'science', 'songs-poems', 'work', 'linux'],
];

function writeParts(classes: string[]): [train: string, test: string, rows: number] {
  if (!existsSync(FOLDER)) refuse('The benchmark needs: apt-get install fortunes');
  const lineOf = (name: string) => (text: string) =>
    `${name},"${text.replace(/[\s\p{Cc}]+/gu, ' ').replaceAll('"', '""')}"`;
  const lines = classes.flatMap((name) =>
    readFileSync(`${FOLDER}/${name}`, 'utf8').split('\n%\n').filter(Boolean).map(lineOf(name)),
  );
  new Random(1).shuffle(lines);
  const cut = Math.round(0.75 * lines.length);
  const [train, test] = [lines.slice(0, cut), lines.slice(cut)].map((part, k) => {
    const path = cachePath(`messages-${k}.csv`);
    writeFileSync(path, `kind,text\n${part.join('\n')}\n`);
    return path;
  });
  return [train, test, cut];
}

export async function texts(): Promise<void> {
  const rows: string[][] = [];
  for (const classes of TASKS) {
    const [train, test, size] = writeParts(classes);
    const output = cachePath('messages.json');
    const seconds = await timed(() =>
      spawnSync(process.execPath, [COMMAND, 'cv', train, '--target', 'kind', '-o', output]),
    )();
    const ours = svrg.evaluate(svrg.parseModel(readFileSync(output, 'utf8')), await svrg.readData(readFileSync(test)));
    const theirs = askDriver<{ seconds: number; accuracy: number; logLoss: number }>('messages.py', [train, test]);
    const pair = (metric: 'accuracy' | 'logLoss') => [ours, theirs].map((it) => it[metric]?.toFixed(3)).join(' / ');
    const speeds = [duration(seconds), duration(theirs.seconds), times(theirs.seconds / seconds)];
    rows.push([`${count(size)} messages, ${classes.length} classes`, pair('accuracy'), pair('logLoss'), ...speeds]);
  }
  const header = ['task', 'accuracy: svrg / scikit-learn', 'log loss', 'svrg', 'scikit-learn', 'speed-up'];
  printSection('Texts', markdownTable(header, rows));
}
