// The order in which overlapping calls of svrg/worker run, with workers that do as the test says.
import { expect, test } from 'vitest';
import { trainerIn } from '../src/worker/client.js';
import { WorkerPool } from '../src/worker/pool.js';
import { setAside } from '../src/worker/set-aside.js';

const settled = () => new Promise((resolve) => setTimeout(resolve));
const data = { X: [[0], [1]], y: [0, 1] };

function workers(cores, failures = 0) {
  const state = { started: 0, jobs: [] };
  const start = ({ onMessage, onLoss }) => {
    if (state.started++ < failures) throw new Error('no worker');
    const post = ({ job }) =>
      job && state.jobs.push({ ...job, onLoss, end: () => onMessage({ kind: 'done', result: job.options }) });
    return { post, hold() {}, terminate() {} };
  };
  return Object.assign(state, { fit: trainerIn(new WorkerPool(start, () => cores), 'fit') });
}

test.each([
  [1, 1],
  [2, 1],
  [6, 3],
  [64, 4],
])('with %i cores, %i workers take the calls in order', async (cores, most) => {
  const state = workers(cores);
  const seeds = [0, 1, 2, 3, 4, 5];
  const calls = seeds.map((seed) => state.fit(data, { seed }));
  for (const k of seeds) {
    await settled();
    expect(state.jobs).toHaveLength(Math.min(k + most, seeds.length));
    state.jobs[k].end();
  }
  expect(await Promise.all(calls)).toEqual(state.jobs.map(({ options }) => options));
  expect([state.jobs.map(({ options }) => options.seed), state.started]).toEqual([seeds, most]);
});

test('a call that is aborted while it waits ends at once, and never runs', async () => {
  const { fit, jobs } = workers(2);
  const controller = new AbortController();
  const calls = [fit(data, { seed: 0 }), fit(data, { signal: controller.signal }), fit(data, { seed: 2 })];
  await settled();
  controller.abort('enough');
  await expect(calls[1]).rejects.toMatchObject({ name: 'AbortError', cause: 'enough', model: undefined });
  for (const k of [0, 1]) {
    jobs[k].end();
    await settled();
  }
  expect(jobs.map(({ options }) => options.seed)).toEqual([0, 2]);
});

test('a worker that cannot start, or dies, fails only its own call', async () => {
  const { fit, jobs } = workers(2, 1);
  const endings = Promise.allSettled([0, 1, 2].map((seed) => fit(data, { seed })));
  await settled();
  jobs[0].onLoss(new Error('died'));
  await settled();
  jobs[1].end();
  expect((await endings).map(({ value, reason }) => value?.seed ?? reason.message)).toEqual(['no worker', 'died', 2]);
});

test('a call that waits keeps its data as it was', async () => {
  const { fit, jobs } = workers(2);
  const y = Float64Array.of(0, 1);
  void fit(data, {});
  void fit({ ...data, y }, {});
  await settled();
  y[0] = 7;
  jobs[0].end();
  await settled();
  expect(jobs[1].data.y).toEqual(Float64Array.of(0, 1));
});

test('waiting calls share a copy of the same numbers, and of no others', () => {
  const y = Float64Array.of(1, 2);
  const [first, second, third] = [y, y.slice(), Float64Array.of(1, 3)].map((data) => setAside({ data }).data);
  expect([first === y, second === first, [...third]]).toEqual([false, true, [1, 3]]);
});
