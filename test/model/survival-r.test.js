import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { evaluate, fit, path, predict } from '../../src/index.js';
import { loadData } from '../../src/node.js';
import { dataFile, testNeeding, testWithData } from '../support/needs.js';
import { csvOf, denseWeights, expectClose, sum } from './support.js';
import { cohort, pick } from './survival-data.js';

const SEEDS = [1, 2, 3, 4, 5];
const FIELDS = ['y', 'time', 'start', 'strata', 'weights', 'offsets', 'rating'];
const cohorts = SEEDS.map((seed) => cohort({ seed, rows: 60 * seed }));

const input = csvOf([
  ['seed', 'x1', 'x2', 'x3', 'x4', ...FIELDS],
  ...cohorts.flatMap((data, k) => data.X.map((x, i) => [SEEDS[k], ...x, ...FIELDS.map((field) => data[field][i])])),
]);
const { status, stdout } = spawnSync('Rscript', ['test/fixtures/survival.R'], { input, encoding: 'utf8' });
const testWithR = testNeeding('R, with survival, MASS and glmnet', status === 0);

function fromR(seed, name) {
  const line = stdout.split('\n').find((it) => it.startsWith(`${seed} ${name} `));
  return line.trim().split(' ').slice(2).map(Number);
}

const logLikelihood = ({ report }, { y, weights }) => -report.objective * (weights ? sum(weights) : y.length);

testWithR('Cox models agree with coxph, survfit and concordance', async () => {
  for (const [k, all] of cohorts.entries()) {
    for (const [name, fields] of Object.entries({ plain: [], full: ['start', 'strata', 'weights', 'offsets'] })) {
      for (const ties of ['efron', 'breslow']) {
        const data = pick(all, ...fields);
        const model = await fit(data, { loss: 'cox', ties });
        const [curve] = predict(model, data, { type: 'survival', times: [2, 7.5] });
        const found = [logLikelihood(model, data), denseWeights(model), evaluate(model, data).concordance, curve];
        expectClose(found, fromR(SEEDS[k], `${ties}-${name}`), 1e-6);
      }
    }
  }
});

testWithR("an elastic-net Cox path agrees with glmnet's", async () => {
  for (const [k, all] of cohorts.entries()) {
    const options = { loss: 'cox', ties: 'breslow', l1Ratio: 0.7, values: [0.3, 0.1, 0.02], tol: 1e-12 };
    const { models } = await path(pick(all, 'weights', 'offsets'), options);
    expectClose(
      models.map((model) => denseWeights(model)),
      fromR(SEEDS[k], 'net'),
      1e-5,
    );
  }
});

testWithR('ordinal models agree with polr', async () => {
  for (const [k, { X, rating, weights, offsets }] of cohorts.entries()) {
    const data = { X, y: rating, weights, offsets };
    const model = await fit(data, { loss: 'ordinal' });
    const [chances] = predict(model, data, { type: 'probability' });
    expectClose(
      [logLikelihood(model, data), denseWeights(model), model.thresholds, chances],
      fromR(SEEDS[k], 'ordinal'),
      1e-5,
    );
  }
});

// These values are from survival 3.5.3 and MASS 7.3.58, with means for the blanks.
const everyday = (name) => loadData(dataFile(`everyday/${name}.csv.gz`));

testWithData("the Mayo Clinic's studies have R's fits", async () => {
  const [flchain, visits] = [await everyday('flchain'), await everyday('pbc_visits')];
  for (const [data, options, wanted, age, concordance] of [
    [flchain, { time: 'futime' }, -17421.52209, 0.1041879, 0.796155],
    [flchain, { time: 'futime', ties: 'breslow' }, -17421.81606, 0.1041756],
    [flchain, { time: 'futime', strata: 'sex' }, -15924.63642, 0.1041408],
    [visits, { time: 'stop', start: 'start', ignore: 'id' }, -472.8132, 0.0454869, 0.900796],
  ]) {
    const model = await fit(data, { loss: 'cox', target: 'death', ...options });
    expect(-model.report.objective * model.rows).toBeCloseTo(wanted, 4);
    expect(denseWeights(model)[model.featureNames.indexOf('age')]).toBeCloseTo(age, 6);
    if (concordance) expect(evaluate(model, data).concordance).toBeCloseTo(concordance, 5);
    if (concordance && data === flchain)
      expectClose(predict(model, data, { type: 'survival', times: [365, 1000] })[0], [0.36628, 0.09313], 1e-5);
  }
});

testWithData("the Copenhagen housing survey has R's fit", async () => {
  const data = await everyday('housing_satisfaction');
  const model = await fit(data, { loss: 'ordinal', target: 'Sat', levels: ['Low', 'Medium', 'High'] });
  expect(-model.report.objective * model.rows).toBeCloseTo(-1739.57465, 4);
  expectClose(predict(model, data, { type: 'probability' })[0], [0.299336, 0.283975, 0.416689], 1e-6);
});
