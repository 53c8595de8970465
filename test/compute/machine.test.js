import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { Arena, Scope } from '../../src/compute/arena.js';
import { Machine } from '../../src/compute/machine.js';
import { Interrupted } from '../../src/compute/pacer.js';
import { Random } from '../../src/data/random.js';
import { fit } from '../../src/index.js';

function tall(rows, cols) {
  const random = new Random(3);
  const values = new Float64Array(rows * cols).map(() => random.uniform() - 0.4);
  const y = new Float64Array(rows).map((_, i) => Number(values[i * cols] - values[i * cols + 1] > random.normal() / 3));
  return { X: { rows, cols, values }, y };
}

test('the number of threads does not change a bit of the result', async () => {
  const data = tall(100_000, 30);
  const solve = async (threads) => (await fit(data, { loss: 'logistic', l1: 1e-3, backend: 'cpu', threads })).weights;
  const alone = await solve(1);
  // The first fit only starts the workers.
  for (let round = 0; round < 4; round++) expect(await solve(2)).toEqual(alone);
});

/** Lanes that each add 1 to their own cell, `calls` times. */
function countingLanes(machine, calls, before) {
  const cells = machine.scope.zeros(Float64Array, 8);
  const one = machine.scope.floats([1]);
  const task = (lane) => ({ before, call: ['addScaled', cells.byteOffset + 8 * lane, one.byteOffset, 1, 1] });
  return { cells, lanes: Array.from(cells, (_, lane) => Array.from({ length: calls }, () => task(lane))) };
}

test('a worker takes over lanes while this thread is still preparing others', async () => {
  const machine = await Machine.open({ threads: 2 });
  let prepared = 0;
  let seen = 0;
  const { cells, lanes } = countingLanes(machine, 1, () => {
    const pause = new Int32Array(new SharedArrayBuffer(4));
    if (++prepared < 8 || machine.threads < 2) return;
    for (let waits = 0; waits < 6000 && cells[0] === 0; waits++) Atomics.wait(pause, 0, 0, 10);
    seen = cells[0];
  });
  await machine.run(lanes);
  expect([...cells]).toEqual(new Array(8).fill(1));
  expect(seen).toBe(machine.threads < 2 ? 0 : 1);
  machine.close();
});

test('jobs in quick succession, and jobs at the same time, make each call once', async () => {
  const machine = await Machine.open({ threads: 2 });
  const jobs = [40, 1, 300].map((calls) => countingLanes(machine, calls));
  for (let round = 0; round < 100; round++) {
    for (const { lanes } of jobs) await machine.run(lanes);
    await Promise.all(jobs.map(({ lanes }) => machine.run(lanes)));
  }
  expect(jobs.map(({ cells }) => [...new Set(cells)])).toEqual([[8000], [200], [60_000]]);
  machine.close();
});

test('after an abort no worker goes on writing', async () => {
  const controller = new AbortController();
  const machine = await Machine.open({ threads: 2, signal: controller.signal });
  let prepared = 0;
  const { cells, lanes } = countingLanes(machine, 2000, () => ++prepared === 7000 && controller.abort());
  await expect(machine.run(lanes)).rejects.toBeInstanceOf(Interrupted);
  const atAbort = [...cells];
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect([...cells]).toEqual(atAbort);
  expect(atAbort.slice(3)).toEqual([0, 0, 0, 0, 0]);
  machine.close();
});

test('idle workers and timers do not keep a process alive', () => {
  const script = `
    import { fit } from 'svrg';
    const X = { rows: 100000, cols: 30, values: new Float64Array(3e6).map((_, k) => Math.sin(k * k)) };
    const { report } = await fit({ X, y: X.values.slice(0, 100000) }, { loss: 'squared', l2: 1, backend: 'cpu', threads: 2 });
    console.log(report.converged, process.getActiveResourcesInfo().filter((kind) => !kind.endsWith('Wrap') && !kind.endsWith('Req')));`;
  const { stdout, status } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
    env: { ...process.env, FORCE_COLOR: '0' },
  });
  expect([stdout.trim(), status]).toEqual(['true []', 0]);
});

test('repeated fits reuse one memory, and concurrent ones do not share it', async () => {
  const data = tall(20_000, 10);
  const solve = (l1) => fit(data, { loss: 'logistic', l1, backend: 'cpu' });
  const spare = async () => {
    const arena = await Arena.acquire();
    arena.release();
    return [arena.id, arena.memory.buffer.byteLength];
  };
  const [weak, strong] = [await solve(1e-4), await solve(1e-2)];
  const before = await spare();
  for (let round = 0; round < 5; round++) await solve(1e-4);
  expect(await spare()).toEqual(before);
  const together = await Promise.all([solve(1e-4), solve(1e-2)]);
  expect(together.map((model) => model.weights)).toEqual([weak.weights, strong.weights]);
});

test('freed room is used again, and arrays outlive the memory’s growth', async () => {
  const arena = await Arena.acquire();
  const [first, second] = [new Scope(arena), new Scope(arena)];
  const freed = first.raw(Float64Array, 1000).byteOffset;
  const kept = second.floats([1, 2, 3]);
  first.close();
  second.raw(Uint8Array, arena.memory.buffer.byteLength + 1);
  expect(second.zeros(Float64Array, 999).byteOffset).toBe(freed);
  expect([...kept]).toEqual([1, 2, 3]);
  arena.release();
});
