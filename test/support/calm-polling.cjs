// While it waits for a device, Dawn's binding polls it at every turn of the event loop. That takes a whole core from a
// software adapter, and from the other tests. This puts a short sleep before each poll. `node --require` can load it.
const SLEEP_MS = 0.25;

const { setImmediate } = globalThis;
const cell = new Int32Array(new SharedArrayBuffer(4));

/** An addon's function is native, as a promise's `resolve` is, but it has a prototype. */
const isFromAddon = (task) => Object.hasOwn(task, 'prototype') && String(task).endsWith('{ [native code] }');

function afterSleep(poll) {
  Atomics.wait(cell, 0, 0, SLEEP_MS);
  poll();
}

globalThis.setImmediate = new Proxy(setImmediate, {
  apply: (_, __, [task, ...rest]) => (isFromAddon(task) ? setImmediate(afterSleep, task) : setImmediate(task, ...rest)),
});
