// What the commands show of Cox and ordinal models.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { only, patients } from '../model/patients.js';
import { scratch, svrg } from './support.js';

function folderWith(...fields) {
  const at = scratch();
  writeFileSync(at('rows.json'), JSON.stringify(only(patients(), 'arm', 'age', 'dose', ...fields)));
  return [at, (line) => svrg(line, { cwd: at('.') })];
}

test('a Cox model has hazard ratios, reasons and survival curves', async () => {
  const [at, run] = folderWith('died', 'months', 'ward', 'clinic');
  const { stdout } = await run(
    'fit rows.json --loss cox --target died --time months --strata ward --standard-errors robust --clusters clinic --reference arm=b -o m.json --plot m.svg',
  );
  const { estimate } = JSON.parse(readFileSync(at('m.json'))).inference.coefficients[0];
  expect(stdout).toMatch(/events +died is 1, at the time months, in 2 strata by ward/);
  expect(Number(/hazard ratio .*\n +arm=a +(\S+)/.exec(stdout)[1])).toBeCloseTo(Math.exp(estimate), 4);
  expect(readFileSync(at('m.svg'), 'utf8')).toMatch(/Survival curves.*ward west.*the log of the hazard/s);
  const predicted = await run('predict m.json rows.json --type survival --times 5 --reasons 1 --plot rows.svg');
  expect(predicted.stdout).toMatch(/^survival\(5\),reason 1,contribution 1\n0\.\d+,(arm|age|dose) = /);
  expect(readFileSync(at('rows.svg'), 'utf8')).toMatch(/row 10</);
  await run('predict m.json rows.json --keep clinic --plot rows.svg');
  expect(readFileSync(at('rows.svg'), 'utf8')).toMatch(/● clinic clinic \d+</);
});

test('an ordinal model is shown with its order, thresholds and odds ratios', async () => {
  const [, run] = folderWith('grade');
  await run(
    'fit rows.json --loss ordinal --target grade --levels mild,fair,bad,grave --standard-errors classical -o m.json',
  );
  const { stdout } = await run('show m.json');
  expect(stdout).toMatch(/mild < fair < bad < grave.*\(bad \| grave\).*Odds ratios of a higher class/s);
  expect(stdout.split('Odds ratios')[1]).not.toMatch(/\|/);
  expect(stdout).toMatch(/the log-odds of a higher grade/);
});
