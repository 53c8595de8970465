// svrg/worker in Node. test/standalone.test.js and test/package/apps.test.js have it in a page.
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as here from '../dist/node/index.js';
import { openData } from '../dist/node/node.js';
import * as worker from '../dist/node/worker.js';
import { node, scratch } from './cli/support.js';
import { csvOf, expectClose, read, sample, shopRows, toCsr } from './model/support.js';
import { testWithAdapter } from './support/adapter.js';

const { X, signs, names } = sample();
const records = X.map(([a, b], i) => ({ a, inner: { b }, day: new Date(2020, 0, i), name: names[i], greet() {} }));
const ENDLESS = { l1Ball: 3, method: 'sgd', tol: 1e-15, maxPasses: 1e12, trace: false };

const timeless = (result) => JSON.parse(JSON.stringify(result, (key, value) => (key === 'seconds' ? 0 : value)));
const rejection = (promise) => promise.then(expect.unreachable, (error) => error);

class Tensor {
  #values = Float32Array.from(X.flat());
  get data() {
    return this.#values;
  }
  get dims() {
    return [X.length, X[0].length];
  }
}

describe('a worker gives the same model and the same messages', () => {
  test.each([
    ['fit', 'rows', () => ({ X, y: signs }), { l1: 0.01, lower: [-1, null, -1, -1, -1, -Infinity] }],
    ['fit', 'sparse rows', () => ({ X: toCsr(X), y: names }), { l2: 0.1 }],
    [
      'fit',
      'a tensor behind a proxy',
      () => ({ X: new Proxy(new Tensor(), { get: (it, key) => it[key] }), y: new Proxy(names, {}) }),
      { l2: 0.1 },
    ],
    ['cv', 'records', () => records, { target: 'name', points: 4 }],
    ['cv', 'texts', () => ({ X: names.map((name, i) => `${name} number ${i % 7}`), y: names }), { points: 3 }],
    ['path', 'a table from a file', () => read(csvOf(shopRows())), { target: 'sold', points: 4 }],
  ])('for %s on %s', async (task, _, make, options) => {
    const data = await make();
    const run = async (library) => {
      const heard = [];
      const hear = (message) => heard.push(message);
      return timeless({ result: await library[task](data, { ...options, onNote: hear, onProgress: hear }), heard });
    };
    const expected = await run(here);
    expect(expected.heard.length).toBeGreaterThan(1);
    expect(await run(worker)).toEqual(expected);
  });

  test('for jobs side by side, whose arrays stay with the caller', async () => {
    const values = Float64Array.from(X.flat());
    const data = { X: { rows: X.length, cols: 6, values }, y: signs };
    const fitAll = (library) => Promise.all([0.1, 0.01, 0.001].map((l2) => library.fit(data, { l2 })));
    expect(timeless(await fitAll(worker))).toEqual(timeless(await fitAll(here)));
    expect(values).toHaveLength(540);
  });
});

describe('data that is too large to hold', () => {
  const tall = sample({ rows: 20_000 });

  test('is read by the caller, when the worker asks for it', async () => {
    const file = scratch()('tall.svm');
    writeFileSync(
      file,
      tall.X.map((x, i) => `${tall.signs[i]} ${x.map((it, j) => `${j + 1}:${it}`).join(' ')}\n`).join(''),
    );
    const data = await openData(file, { memory: '1MB' });
    onTestFinished(data.close);
    expect(data.X.values).toBeUndefined();
    const expected = await here.fit({ X: tall.X, y: tall.signs }, { l2: 0.01 });
    expectClose((await worker.fit(data, { l2: 0.01 })).report.objective, expected.report.objective);
  });

  test('may be a table in parts', async () => {
    const file = scratch()('tall.csv');
    writeFileSync(file, csvOf([['a', 'b', 'kind'], ...tall.X.map(([a, b], i) => [a, b, tall.names[i]])]));
    const data = await openData(file, { memory: '1MB' });
    onTestFinished(data.close);
    expect(data.table.parts).toBeDefined();
    const options = { target: 'kind', l2: 0.01 };
    expectClose((await worker.fit(data, options)).report.objective, (await here.fit(data, options)).report.objective);
  });

  test("may be the caller's blocks, whose passes are all closed and whose errors are kept", async () => {
    let open = 0;
    async function* blocks() {
      open++;
      try {
        for (let at = 0; at < records.length; at += 20) yield records.slice(at, at + 20);
      } finally {
        open--;
      }
    }
    const options = { target: 'name', l2: 0.01 };
    const expected = await here.fit(records, options);
    expectClose((await worker.fit({ blocks }, options)).report.objective, expected.report.objective);
    expect(open).toBe(0);
    const outage = new Error('the database is down');
    async function* failing() {
      yield records;
      throw outage;
    }
    expect(await rejection(worker.fit({ blocks: failing }, options))).toBe(outage);
  });
});

describe('an abort', () => {
  test('gives the best model so far, and leaves the worker fit for another job', async () => {
    const controller = new AbortController();
    const onProgress = ({ passes }) => passes >= 5 && controller.abort('enough');
    const error = await rejection(worker.fit({ X, y: signs }, { ...ENDLESS, signal: controller.signal, onProgress }));
    expect(error).toMatchObject({ name: 'AbortError', cause: 'enough', model: { report: { stoppedBy: 'aborted' } } });
    expect(here.evaluate(error.model, { X, y: signs }).accuracy).toBeGreaterThan(0.6);
    expect((await worker.fit({ X, y: signs }, { l2: 1 })).report.converged).toBe(true);
  });

  test('gives the finished points of a path', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: ({ done }) => done === 2 && controller.abort() };
    const { name, path } = await rejection(worker.path({ X, y: signs }, options));
    expect([name, path.models.length >= 2]).toEqual(['AbortError', true]);
  });

  test('before the start gives no model', async () => {
    const error = await rejection(worker.cv({ X, y: signs }, { signal: AbortSignal.abort() }));
    expect([error.name, error.model]).toEqual(['AbortError', undefined]);
  });
});

describe('errors', () => {
  test.each([
    [{ X, y: signs }, { l1: -1 }],
    [{ X, y: signs }, { lamda: 1 }],
    [{ X, y: signs }, { onProgress: 1 }],
    [{ X, y: signs }, null],
    [
      { X, y: signs },
      { lower: 1, upper: 0 },
    ],
    [{ X: [[1], [Number.NaN]], y: [0, 1] }, {}],
    [{ X: [[1], [1, 2]], y: [0, 1] }, {}],
    [Promise.resolve([]), {}],
    [undefined, {}],
  ])('keep their class, code and message: %#', async (data, options) => {
    const [found, expected] = [await rejection(worker.fit(data, options)), await rejection(here.fit(data, options))];
    expect(found).toBeInstanceOf(here.SvrgError);
    expect([found.code, found.message]).toEqual([expected.code, expected.message]);
  });

  test.each([
    [{ prox: (w) => w }, /`prox` is a function, which cannot be sent to a worker; call the plain/],
    [{ onprogress() {} }, /the callbacks are `onProgress`/],
    [{ device: { queue: {} } }, /`device` cannot be sent to a worker; set `backend` webgpu/],
    [{ signal: new AbortController() }, /`signal` must be an AbortSignal/],
  ])('name an option that cannot cross: %#', async (options, message) => {
    const error = await rejection(worker.fit({ X, y: signs }, options));
    expect([error.code, error.message]).toEqual(['usage', expect.stringMatching(message)]);
  });

  test('of a callback end the fit', async () => {
    const mistake = new TypeError('mine');
    const onProgress = () => {
      throw mistake;
    };
    expect(await rejection(worker.fit({ X, y: signs }, { ...ENDLESS, onProgress }))).toBe(mistake);
  });
});

describe('a process', () => {
  const fitOn = (backend) => {
    const script = `import { fit } from '${pathToFileURL('dist/node/worker.js')}';
      const { report } = await fit({ X: [[0], [1], [3]], y: [0, 1, 2] }, { l2: 1, backend: '${backend}' });
      console.log(report.backend);`;
    return node(['--input-type=module', '-e', script]);
  };

  test('waits for its fit, and then ends', async () => {
    expect(await fitOn('cpu')).toEqual({ code: 0, stdout: 'cpu\n', stderr: '' });
  });

  testWithAdapter('can use WebGPU in the worker', async () => {
    expect(await fitOn('webgpu')).toMatchObject({ code: 0, stdout: 'webgpu\n' });
  });
});
