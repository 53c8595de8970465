import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { exportModel } from '../../src/export/export-model.js';
import { parseModel } from '../../src/io/parse-model.js';
import { predict } from '../../src/model/prediction/predict.js';
import { cv, fit } from '../../src/model/trainers.js';
import { dateTerm, houses, modelWith, numberTerm, randomFrom, upTo } from './models.js';

const plain = modelWith([numberTerm('x')]);
const notesOf = async (model, options) => {
  const notes = [];
  return { made: await exportModel(model, { ...options, onNote: (note) => notes.push(note) }), notes };
};

describe('refusals', () => {
  const text = { name: 'review', role: 'text', terms: ['good'], idf: [1] };
  const tags = { name: 'extras', role: 'tags', tags: ['pool'], separator: '|' };
  const list = { name: 'vector', role: 'list', fill: [0, 0] };
  test.each([
    [plain, undefined, /`to` must be given/],
    [plain, { to: 'pmml' }, /`to` must be one of sql, onnx, compact/],
    [plain, { to: 'onnx', dialect: 'sqlite' }, /`dialect` applies only with `to` sql/],
    [plain, { to: 'sql', check: [] }, /`check` has no rows/],
    [plain, { to: 'sql', times: [1] }, /`times` is for a Cox model/],
    [plain, { to: 'compact', times: [1] }, /`times` applies only with `to` sql or onnx/],
    [{}, { to: 'sql' }, /not an svrg model/],
    [modelWith([text]), { to: 'sql' }, /"review" holds free text, which SQL cannot read/],
    [modelWith([tags]), { to: 'onnx' }, /"extras" holds tags, which ONNX cannot read/],
    [modelWith([list]), { to: 'sql' }, /"vector" holds lists of numbers/],
    [modelWith(['a', 'A'].map(numberTerm)), { to: 'sql' }, /SQLite takes the columns "a" and "A" for one/],
    [modelWith([numberTerm('a\0b')]), { to: 'sql' }, /cannot be a name in SQL/],
    [modelWith(upTo(1700).map((k) => numberTerm(`x${k}`))), { to: 'sql', dialect: 'postgres' }, /1,700 columns/],
  ])('%#', async (model, options, message) => {
    await expect(exportModel(model, options)).rejects.toThrow(message);
  });

  test('a text with no weight is no obstacle', async () => {
    const model = { ...modelWith([numberTerm('x'), text]), weights: [{ indices: [0], values: [2] }] };
    expect(await exportModel(model, { to: 'sql' })).not.toContain('review');
  });
});

describe('check', () => {
  const model = modelWith([dateTerm('day'), { name: 'town', role: 'category', categories: ['New York'], fill: null }]);

  test('the limits on cells are told, and are in the query', async () => {
    const { made, notes } = await notesOf(model, { to: 'sql', check: [{ day: '2024-01-31', town: 'newyork' }] });
    expect(notes).toEqual([
      expect.stringMatching(/^"day": give dates as/),
      expect.stringMatching(/^"town": a category must be spelt/),
      expect.stringMatching(/gives the scores of predict on 1 row$/),
    ]);
    expect(made).toContain(`-- ${notes[0]}\n`);
  });

  test('rows that would be scored differently stop the export', async () => {
    const check = [
      { day: '2024-01-31', town: 'New York' },
      { day: '2024-01-31', town: 'newyork' },
      { day: '31 Jan 2024', town: 'New York' },
    ];
    await expect(exportModel(model, { to: 'sql', check })).rejects.toThrow(/1 of the 3 rows.*row 3 it cannot read/);
    await expect(exportModel(model, { to: 'onnx', check })).rejects.toThrow(/2 of the 3 rows.*row 2 it gives/);
  });
});

describe('compact', () => {
  function tickets(rows, seed) {
    const random = randomFrom(seed);
    return upTo(rows).map((row) => {
      const word = () =>
        random() < 0.4 ? `t${row % 12}x${Math.floor(6 * random())}` : `w${Math.floor(400 * random() ** 2)}`;
      return { text: upTo(8).map(word).join(' '), topic: `topic ${row % 12}` };
    });
  }
  const zipped = (model) => gzipSync(JSON.stringify(model)).length;

  test('a text model shrinks, and labels other rows as it did', async () => {
    const full = await fit(tickets(1200, 1), { target: 'topic', text: 'text', l2: 1e-4 });
    const [before, others] = [JSON.stringify(full), tickets(600, 3)];
    const wanted = predict(full, others);
    for (const check of [undefined, tickets(600, 2)]) {
      const { made, notes } = await notesOf(full, { to: 'compact', check });
      expect(notes[1]).toMatch(check ? /^on 600 rows, \d of 600 labels change.*accuracy goes from/ : /not measured/);
      expect(zipped(made)).toBeLessThan(zipped(full) / 4);
      const changed = predict(parseModel(JSON.stringify(made)), others).filter((label, k) => label !== wanted[k]);
      expect(changed.length).toBeLessThanOrEqual(12);
      expect(made.version).toBe(full.version);
      expect(made.report).toMatchObject({ converged: false, gap: null, stoppedBy: 'compacted' });
    }
    expect(JSON.stringify(full)).toBe(before);
  });

  test('a regression moves by at most a hundredth of its spread, and drops the figures of the full model', async () => {
    const rows = houses(300, 1).map(({ grade, sold, ...row }) => ({ ...row, year: 2000 + row.rooms }));
    const full = await cv(rows, { target: 'price', folds: 3 });
    const wanted = predict(full, rows);
    const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);
    const mean = wanted.reduce((sum, value) => sum + value) / wanted.length;
    const spread = rms(wanted.map((value) => value - mean));
    for (const [check, most] of [
      [rows, 0.01],
      [undefined, 1e-4],
    ]) {
      const small = await exportModel(full, { to: 'compact', check });
      expect(rms(predict(small, rows).map((value, k) => value - wanted[k])) / spread).toBeLessThanOrEqual(most);
      expect([small.cv, small.profile]).toEqual([undefined, undefined]);
      expect(full.intervals).toBeDefined();
      expect(small.intervals).toEqual(full.intervals);
    }
  });

  test('a model of a matrix keeps its offsets', async () => {
    const data = {
      X: upTo(50).map((k) => [k, Math.sin(k), 0]),
      y: upTo(50).map((k) => k % 7),
      offsets: upTo(50).map(Math.cos),
    };
    const { made, notes } = await notesOf(await fit(data, { loss: 'poisson', l2: 0.1 }), {
      to: 'compact',
      check: data,
    });
    expect(notes[1]).toMatch(/the predictions move by .* RMSE goes from/);
    expect(() => predict(made, data.X)).toThrow(/offsets/);
  });
});
