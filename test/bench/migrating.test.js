// The conversions of docs/migrating.md, against the real programs.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect } from 'vitest';
import { Random } from '../../src/data/random.js';
import * as svrg from '../../src/index.js';
import { testNeeding } from '../support/needs.js';

const n = 80;
const COLS = 4;
const random = new Random(5);
const sum = (values) => values.reduce((total, value) => total + value, 0);

// Uncentred columns of unlike scales and unbalanced classes, so that each convention shows in the weights.
const X = Array.from({ length: n }, () => [0.5, 1, 2, 1.5].map((scale) => scale * (0.4 + random.normal())));
const real = X.map(([a, b, c]) => 1 + 2 * a - b + 0.3 * c + 1.5 * random.normal());
const binary = real.map((value) => (value > 2 ? 1 : -1));
const classes = real.map((value) => Number(value > 0.5) + Number(value > 2.5));
const s = X.map(() => 0.5 + 3 * random.uniform());
const S = sum(s);

const mean = (values) => sum(values.map((value, i) => s[i] * value)) / S;
const deviation = (values, centre = mean(values)) => Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const deviations = X[0].map((_, j) => deviation(X.map((row) => row[j])));

const folder = mkdtempSync(join(tmpdir(), 'svrg-migrating-'));
afterAll(() => rmSync(folder, { recursive: true }));
const table = join(folder, 'table.txt');
writeFileSync(table, X.map((row, i) => `${[real[i], binary[i], classes[i], s[i], ...row].join(' ')}\n`).join(''));

const runs = (program, ...words) => spawnSync(program, words).status === 0;
const outputOf = (program, ...words) => execFileSync(program, words, { encoding: 'utf8' });
const numbersIn = (text) => text.trim().split(/\s+/).map(Number);

/** `theirs` is each output's weights and then its intercept. Those of a softmax are fixed only up to a common shift. */
async function expectSameModel(theirs, { weights, rows = X, ...options }) {
  const y = { squared: real, softmax: classes }[options.loss] ?? binary;
  const model = await svrg.fit({ X: rows, y, weights }, { ...options, tol: 1e-12 });
  const shift = options.loss === 'softmax' ? sum(model.intercepts) / model.intercepts.length : 0;
  const ours = model.weights.flatMap(({ indices, values }, output) => [
    ...rows[0].map((_, j) => values[indices.indexOf(j)] ?? 0),
    model.intercepts[output] - shift,
  ]);
  expect(Math.max(...ours.slice(0, COLS).map(Math.abs))).toBeGreaterThan(0.1);
  expect(ours).toEqual(theirs.map((value) => expect.closeTo(value, 4)));
}

/** One process fits all of a peer's cases, and prints a line for each. */
function compareInOneRun(test, cases, run) {
  let lines;
  for (const [k, [call, options]] of cases.entries()) {
    test(call, () => {
      lines ??= run(cases.map(([text]) => text)).split('\n');
      return expectSameModel(numbersIn(lines[k]), options);
    });
  }
}

describe('scikit-learn gives the same model', () => {
  const python = '/usr/bin/python3';
  const test = testNeeding('scikit-learn: apt-get install python3-sklearn', runs(python, '-c', 'import sklearn'));
  const script = (calls) => `
import numpy as np
from sklearn.linear_model import ElasticNet, Lasso, LogisticRegression, Ridge
from sklearn.preprocessing import Normalizer, StandardScaler
from sklearn.svm import SVC, LinearSVC
table = np.loadtxt(${JSON.stringify(table)})
(real, binary, classes, s), X = table.T[:4].copy(), table[:, 4:]
exact = dict(tol=1e-12, max_iter=10**6)
saga = dict(solver="saga", random_state=0, **exact)
def scaled(model):
    scaler = StandardScaler().fit(X)
    model.fit(scaler.transform(X), real)
    model.coef_ /= scaler.scale_
    model.intercept_ -= model.coef_ @ scaler.mean_
    return model
for model in [${calls.join(', ')}]:
    print(*np.column_stack([np.atleast_2d(model.coef_), np.atleast_1d(model.intercept_)]).ravel())`;
  const cases = [
    ['Lasso(alpha=0.2, **exact).fit(X, real, s)', { loss: 'squared', l1: 0.2, weights: s }],
    ['ElasticNet(alpha=0.5, l1_ratio=0.2, **exact).fit(X, real)', { loss: 'squared', l1: 0.5 * 0.2, l2: 0.5 * 0.8 }],
    ['Ridge(alpha=30).fit(X, real, s)', { loss: 'squared', l2: 30 / S, weights: s }],
    ['LogisticRegression(C=0.1, **saga).fit(X, binary, s)', { loss: 'logistic', l2: 1 / (0.1 * S), weights: s }],
    ['LogisticRegression(C=0.5, penalty="l1", **saga).fit(X, binary)', { loss: 'logistic', l1: 1 / (0.5 * n) }],
    [
      'LogisticRegression(C=0.5, penalty="elasticnet", l1_ratio=0.2, **saga).fit(X, binary)',
      { loss: 'logistic', l1: 0.2 / (0.5 * n), l2: 0.8 / (0.5 * n) },
    ],
    ['LogisticRegression(C=0.5, **saga).fit(X, classes)', { loss: 'softmax', l2: 1 / (0.5 * n) }],
    ['SVC(C=0.1, kernel="linear", tol=1e-10).fit(X, binary, s)', { loss: 'hinge', l2: 1 / (0.1 * S), weights: s }],
    [
      'LinearSVC(C=0.1, fit_intercept=False, dual=False, **exact).fit(X, binary)',
      { loss: 'squared-hinge', l2: 1 / (0.1 * n), intercept: false },
    ],
    [
      'LogisticRegression(C=0.5, class_weight="balanced", **saga).fit(X, binary)',
      { loss: 'logistic', l2: 1 / (0.5 * n), classWeight: 'balanced' },
    ],
    ['Lasso(alpha=0.1, positive=True, **exact).fit(X, real)', { loss: 'squared', l1: 0.1, lower: 0 }],
    ['scaled(Lasso(alpha=0.2, **exact))', { loss: 'squared', l1: 0.2, standardize: true }],
    [
      'Lasso(alpha=0.05, **exact).fit(Normalizer().fit_transform(X), real)',
      { loss: 'squared', l1: 0.05, normalizeRows: true },
    ],
  ];
  compareInOneRun(test, cases, (calls) => outputOf(python, '-c', script(calls)));
});

describe('glmnet gives the same model', () => {
  const installed = runs('Rscript', '-e', 'find.package("glmnet")');
  const test = testNeeding('glmnet: apt-get install r-cran-glmnet', installed);
  const script = (calls) => `
suppressMessages(library(glmnet))
table <- as.matrix(read.table(${JSON.stringify(table)}))
real <- table[, 1]; binary <- table[, 2]; classes <- table[, 3]; s <- table[, 4]
show <- function(...) {
  fit <- glmnet(table[, -(1:4)], ..., weights = s, thresh = 1e-20)
  cat(rbind(sapply(c(fit$beta), as.vector), as.vector(fit$a0)), fill = 1000)
}
${calls.map((call) => `show(${call})`).join('\n')}`;
  const net = (lambda, alpha, sigma = 1) => ({ l1: lambda * alpha, l2: (lambda * (1 - alpha)) / sigma });
  const cases = [
    ['real, lambda = 0.5, alpha = 0.2', { loss: 'squared', ...net(0.5, 0.2, deviation(real)) }],
    [
      'real, lambda = 0.5, alpha = 0.2, intercept = FALSE',
      { loss: 'squared', ...net(0.5, 0.2, deviation(real, 0)), intercept: false },
    ],
    ['binary, "binomial", lambda = 0.05, alpha = 0.2', { loss: 'logistic', ...net(0.05, 0.2) }],
    ['binary, "binomial", lambda = 0.02, intercept = FALSE', { loss: 'logistic', l1: 0.02, intercept: false }],
    ['classes, "multinomial", lambda = 0.05, alpha = 0.2', { loss: 'softmax', ...net(0.05, 0.2) }],
    [
      'real, lambda = 0.2, penalty.factor = c(1, 2, 0, 5)',
      { loss: 'squared', l1: 0.2, penaltyFactors: [0.5, 1, 0, 2.5] },
    ],
    [
      'real, lambda = 0.1, lower.limits = -0.3, upper.limits = 0.8, standardize = FALSE',
      { loss: 'squared', l1: 0.1, lower: -0.3, upper: 0.8, standardize: false },
    ],
    ['real, lambda = 0.1, upper.limits = 0.8', { loss: 'squared', l1: 0.1, upper: deviations.map((d) => 0.8 * d) }],
  ].map(([call, options]) => [call, { standardize: true, weights: s, ...options }]);
  compareInOneRun(test, cases, (calls) => {
    writeFileSync(join(folder, 'script.R'), script(calls));
    return outputOf('Rscript', join(folder, 'script.R'));
  });
});

describe('liblinear-train gives the same model', () => {
  const test = testNeeding('LIBLINEAR: apt-get install liblinear-tools', !spawnSync('liblinear-train').error);
  const penalty = 1 / (0.1 * n);
  const byClass = binary.map((label) => (label > 0 ? 3 : 1));
  const cases = [
    ['-s 0', { loss: 'logistic', l2: penalty }],
    ['-s 7', { loss: 'logistic', l2: penalty }],
    ['-s 6', { loss: 'logistic', l1: penalty }],
    ['-s 1', { loss: 'squared-hinge', l2: penalty }],
    ['-s 2', { loss: 'squared-hinge', l2: penalty }],
    ['-s 5', { loss: 'squared-hinge', l1: penalty }],
    ['-s 3', { loss: 'hinge', l2: penalty }],
    ['-s 11 -p 0', { loss: 'squared', l2: penalty / 2 }],
    ['-s 0 -w1 3', { loss: 'logistic', l2: 1 / (0.1 * sum(byClass)), weights: byClass }],
    ['-s 0 -B 2', { loss: 'logistic', l2: penalty, rows: X.map((row) => [...row, 2]) }],
  ];
  for (const [flags, options] of cases) {
    test(flags, () => {
      const [data, model] = [join(folder, 'data.svm'), join(folder, 'model.txt')];
      const y = options.loss === 'squared' ? real : binary;
      writeFileSync(data, X.map((row, i) => `${y[i]} ${row.map((x, j) => `${j + 1}:${x}`).join(' ')}\n`).join(''));
      outputOf('liblinear-train', ...`${flags} -q -c 0.1 -e 1e-10`.split(' '), data, model);
      const weights = numbersIn(readFileSync(model, 'utf8').split('\nw\n')[1]);
      return expectSameModel([...weights, 0], { ...options, intercept: false });
    });
  }
});
