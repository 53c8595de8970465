import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cv, evaluate, fit } from '../../src/index.js';
import { Judge } from '../../src/model/prediction/evaluate.js';
import { featuresFor } from '../../src/model/prediction/new-data.js';
import { KeptOutcomes } from '../../src/model/prediction/outcomes.js';
import { scoresOf } from '../../src/model/prediction/scores.js';
import { expectClose, sample, sum } from './support.js';

const { X, signs, names } = sample();

/** A model whose score for output c is feature c. */
const identity = (loss, outputs, classes) => ({
  format: 'svrg-model',
  version: 1,
  loss,
  features: outputs,
  weights: Array.from({ length: outputs }, (_, c) => ({ indices: [c], values: [1] })),
  intercepts: Array(outputs).fill(0),
  classes,
  options: {},
  notes: [],
  report: { converged: true },
});
const binary = identity('logistic', 1, ['no', 'yes']);
const oneHot = (place, length) => Array.from({ length }, (_, c) => Number(c === place));

describe('precision, recall, F1 and the confusion matrix', () => {
  test("are the positive class's, with row weights", () => {
    const data = { X: [[1], [1], [-1], [-1]], y: ['yes', 'no', 'yes', 'no'], weights: [6, 2, 3, 9] };
    expect(evaluate(binary, data)).toMatchObject({
      precision: 6 / 8,
      recall: 6 / 9,
      f1: 12 / 17,
      confusion: [
        [9, 2],
        [3, 6],
      ],
    });
    const softmax = identity('softmax', 2, ['no', 'yes']);
    expect(evaluate(softmax, { ...data, X: data.X.map(([z]) => [0, z]) })).toMatchObject({ f1: 12 / 17 });
  });

  test('are means over the classes that occur or are predicted', () => {
    const classes = ['a', 'b', 'c', 'd'];
    const place = fc.integer({ min: 0, max: 3 });
    const property = fc.property(fc.array(fc.tuple(place, place), { minLength: 1 }), (pairs) => {
      const data = { X: pairs.map(([, guess]) => oneHot(guess, 4)), y: pairs.map(([truth]) => classes[truth]) };
      const { precision, recall, f1, confusion } = evaluate(identity('softmax', 4, classes), data);
      const cells = classes.map((_, i) => classes.map((_, j) => pairs.filter(([a, b]) => a === i && b === j).length));
      expect(confusion).toEqual(cells);
      const each = [...new Set(pairs.flat())].map((c) => {
        const [p, r] = [cells[c][c] / sum(cells.map((row) => row[c])) || 0, cells[c][c] / sum(cells[c]) || 0];
        return [p, r, (2 * p * r) / (p + r) || 0];
      });
      const means = [0, 1, 2].map((k) => sum(each.map((it) => it[k])) / each.length);
      expectClose([precision, recall, f1], means, 1e-12);
    });
    fc.assert(property);
  });

  test('are 0 if no row is predicted positive, and absent if none is positive either', () => {
    expect(evaluate(binary, { X: [[-1], [-1]], y: ['yes', 'no'] })).toMatchObject({ precision: 0, recall: 0, f1: 0 });
    expect(Object.keys(evaluate(binary, { X: [[-1]], y: ['no'] }))).not.toContain('f1');
  });

  test('leave out unknown labels', () => {
    const { accuracy, precision, confusion } = evaluate(binary, { X: [[1], [1]], y: ['yes', 'maybe'] });
    expect([accuracy, precision, sum(confusion.flat())]).toEqual([0.5, 1, 1]);
  });

  test('are means over several targets, whose matrices are added', () => {
    const rows = [
      [1, 1],
      [1, -1],
    ];
    const y = [
      [1, 1],
      [0, 1],
    ];
    const { precision, recall, confusion } = evaluate(identity('logistic', 2, [0, 1]), { X: rows, y });
    expect([precision, recall, confusion.flat()]).toEqual([0.75, 0.75, [0, 1, 1, 2]]);
  });

  test('leave out the matrix past a thousand classes', () => {
    const many = identity('softmax', 1001, [...Array(1001).keys()]);
    const found = evaluate(many, { X: [oneHot(7, 1001)], y: [7] });
    expect([found.f1, found.confusion]).toEqual([1, undefined]);
  });

  test.each([5, 'loo'])('are held out by cv with %s folds', async (folds) => {
    const model = await cv({ X, y: signs }, { folds, over: 'l2' });
    const trained = evaluate(model, { X, y: signs });
    for (const name of ['precision', 'recall', 'f1']) expectClose(model.cv.heldOut[name], trained[name], 0.15);
  });
});

describe('measuring block by block', () => {
  const amounts = X.map((x, i) => 1e6 + Math.exp(x[0]) + (i % 3));
  const weights = X.map((_, i) => (i < 7 ? 0 : 1 + (i % 4)));

  test.each([
    ['logistic', signs],
    ['softmax', names],
    ['squared', amounts],
    ['huber', amounts],
  ])('gives what all rows at once give, for the %s loss', async (loss, y) => {
    const model = await fit({ X, y }, { loss, l2: 0.1 });
    const judge = new Judge(model);
    for (let at = 0; at < y.length; at += 7) {
      const part = (all) => all.slice(at, at + 7);
      const features = featuresFor(model, {
        X: part(X),
        y: part(y),
        weights: at ? part(weights) : Array(7).fill(1e-300),
      });
      judge.add(features, scoresOf(model, features));
    }
    const [found, whole] = [judge.result(), evaluate(model, { X, y, weights })];
    expect(Object.keys(found)).toEqual(Object.keys(whole));
    const numbersOf = (it) => (typeof it === 'object' ? Object.values(it).flatMap(numbersOf) : it);
    expectClose(numbersOf(found), numbersOf(whole), 1e-8);
  });

  test('keeps an even sample of the rows once there are too many', () => {
    const kept = new KeptOutcomes(1, 2000);
    for (let block = 0; block < 100; block++) {
      const margins = new Float64Array(500).fill(block);
      kept.add({ margins, targets: margins });
    }
    const { margins, targets } = kept.all();
    expect([kept.share, targets]).toEqual([1 / 32, margins]);
    expect(Math.abs(sum([...margins]) / margins.length - 49.5)).toBeLessThan(3);
  });
});
