import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import { fit } from '../../src/index.js';
import { expectRefusal } from '../model/support.js';
import { writeSampleData } from '../support/sample-data.js';
import { scratch, svrg } from './support.js';

/** What the command writes for these arguments, with its actions left out. */
async function parse(line) {
  const program = createProgram();
  let text = '';
  const write = (more) => {
    text += more;
  };
  for (const command of [program, ...program.commands]) command.configureOutput({ writeOut: write, writeErr: write });
  for (const command of program.commands) command.action(() => {});
  const parsing = program.parseAsync(line.split(' ').filter(Boolean), { from: 'user' });
  return {
    code: await parsing.then(
      () => 0,
      (error) => error.exitCode,
    ),
    text,
  };
}

const examplesOf = async (name) => (await parse(`${name} --help`)).text.match(/(?<=^ {2}svrg ).*?(?= +#)/gm);

test.each(['', ...createProgram().commands.map((command) => command.name())])(
  'svrg %s --help has examples that parse',
  async (name) => {
    const examples = await examplesOf(name);
    expect(examples.length).toBeGreaterThan(0);
    for (const line of examples) expect((await parse(line)).code, line).toBe(0);
  },
);

test('the examples that fit and predict run', async () => {
  const cwd = scratch()('.');
  const lines = (await Promise.all(['fit', 'path', 'cv', 'predict'].map(examplesOf))).flat();
  for (const line of lines) {
    writeSampleData(cwd, line, line);
    const { code, stderr } = await svrg(line, { cwd });
    if (line.includes('--target')) rmSync(`${cwd}/train.csv`);
    expect(code, `${line}\n${stderr}`).toBe(0);
  }
});

test.each([
  ['fit a --lambda 0.1', /unknown option '--lambda'; a penalty is set by --l1, --l2/],
  ['cv a --alpha=1', /--l1-ratio/],
  ['fit -C 10 a', /1 \/ \(C × rows\)/],
  ['fit a -c10', /1 \/ \(C × rows\)/],
  ['fit a --family binomial', /--loss/],
  ['fit -s 6 a', /--loss/],
  ['fit a --max-iter 9', /--max-passes/],
  ['fit a --max_iter 9', /--max-passes/],
  ['fit a --lr 0.1', /no step size/],
  ['cv a --nfolds 3', /--folds/],
  ['fit a -v 5', /use cv/],
  ['fit a -e 0.01', /--tol/],
  ['fit a -B 1', /unless you give --no-intercept/],
  ['fit a --folds 3', /it belongs to svrg cv/],
  ['path a --out p.json', /-o names the file/],
  ['learn a', /svrg train makes/],
  ['predict m a --lambda 1', /^svrg: unknown option '--lambda'\n/],
])('svrg %s gets its hint', async (line, hint) => {
  expect(await parse(line)).toEqual({ code: 1, text: expect.stringMatching(hint) });
});

test.each([
  [{ lambda: 1 }, /`l1`, `l2`/],
  [{ C: 1 }, /1 \/ \(C × rows\)/],
  [{ max_iter: 9 }, /`maxPasses`/],
  [{ learningRate: 0.1 }, /no step size/],
  [{ sample_weight: [1] }, /beside X and y/],
  [{ worker: true }, /svrg\/worker/],
])('the option %j gets its hint', (options, hint) => expectRefusal(() => fit([], options), 'usage', hint));
