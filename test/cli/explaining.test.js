import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../src/data/random.js';
import { effects, explain } from '../../src/index.js';
import { scratch, svrg } from './support.js';

const random = new Random(1);
const LOANS = Array.from({ length: 400 }, (_, id) => {
  const [debt, age, town] = [random.below(100), 20 + random.below(50), ['<b>&', 'Leeds', 'York'][random.below(3)]];
  const risk = (debt - 50) / 10 + (town === 'York' ? 2 : 0) + random.normal();
  return { id, debt, age: id % 9 ? age : null, town, late: risk > 0 ? 'yes' : 'no' };
});

function folderWithLoans() {
  const at = scratch();
  writeFileSync(at('loans.csv'), [Object.keys(LOANS[0]), ...LOANS.map(Object.values)].join('\n'));
  return { at, run: (line) => svrg(line, { cwd: at('.') }) };
}

test('train ranks and draws its terms, show does so again, and predict gives reasons', async () => {
  const { at, run } = folderWithLoans();
  const trained = await run('train loans.csv --target late --ignore id --pairs debt:town -o m.json --plot a.svg');
  const rankingOf = ({ stdout }) =>
    stdout.match(/Most important terms.*log-odds of late yes\n {2}debt .*\n {2}town .* at York\n/)[0];
  expect(trained.stdout).toMatch(/time +\S+ m?s in all/);
  expect(trained.stdout).not.toMatch(/Largest weights|backend/);

  const [shown, listed, predicted, json] = await Promise.all(
    [
      'show m.json --plot b.svg',
      'show m.json --json',
      'predict m.json loans.csv --keep id --reasons 2',
      'predict m.json loans.csv --reasons 1 --json',
    ].map(run),
  );
  expect(rankingOf(shown)).toBe(rankingOf(trained));
  const [svg, model] = [readFileSync(at('a.svg'), 'utf8'), JSON.parse(readFileSync(at('m.json'), 'utf8'))];
  expect(readFileSync(at('b.svg'), 'utf8')).toBe(svg);
  for (const text of ['>debt<', '>debt × town<', '&lt;b&gt;&amp;', 'aria-label="area"', 'aria-label="cell"'])
    expect(svg).toContain(text);
  expect(svg).not.toContain('NaN');
  expect(JSON.parse(listed.stdout)).toEqual(effects(model));

  const [header, ...lines] = predicted.stdout.trim().split('\n');
  expect(header).toBe('id,late,reason 1,contribution 1,reason 2,contribution 2');
  const { reasons } = JSON.parse(json.stdout);
  for (const [row, { contributions }] of explain(model, LOANS).entries()) {
    const [[{ columns, value }], [, , reason, size]] = [contributions, lines[row].split(',')];
    expect(reason).toBe(columns.map((name) => `${name} = ${LOANS[row][name] ?? 'missing'}`).join(' and '));
    expect(Number(size)).toBeCloseTo(value, 4);
    expect(reasons['reason 1'][row]).toBe(reason);
  }
});

test("show prints a cross-validated model's choice, and draws its effects", async () => {
  const { at, run } = folderWithLoans();
  await run('cv loans.csv --target late --ignore id --folds 3 -o m.json');
  const { stdout } = await run('show m.json --plot m.svg');
  expect(stdout).toMatch(/^Cross-validation: 3 folds[\s\S]*held out[\s\S]*Most important terms.*\n {2}debt/);
  expect(readFileSync(at('m.svg'), 'utf8')).toContain('What each term adds to the log-odds of late yes');
});

test.each([1, 2])('show takes a model of format %i, and says what it lacks', async (version) => {
  const plot = scratch()('m.svg');
  const { stdout, stderr } = await svrg(`show test/fixtures/version-${version}/model.json --plot ${plot}`);
  expect(stdout).toContain('Largest weights');
  expect(stderr).toContain('no profile');
  expect(readFileSync(plot, 'utf8')).toContain('What each term adds');
});
