// A caller's data and options, as a message can carry them. A message copies only an object's own fields, and refuses
// functions and proxies, such as a tensor of transformers.js or the reactive state of a framework.
import type { Pacer } from '../compute/pacer.js';
import { checkMatrix, isList, isRecord } from '../data/input.js';
import { callback, checkAgainst, usage } from '../model/options/option-kinds.js';
import { notData, tabulate } from '../model/training/dataset.js';
import { isDate } from '../tables/value-column.js';
import { CALLBACKS, type Callback, type Job } from './protocol.js';

/** An instance of a class may give these through getters. */
const MATRIX_FIELDS = ['data', 'dims', 'type', 'rows', 'cols', 'values', 'indptr', 'indices', 'float32', 'starts'];

const narrowed = (view: ArrayBufferView): ArrayBufferView =>
  isList(view) && 2 * view.byteLength < view.buffer.byteLength ? (view as Float64Array).slice() : view;

/** A copy without functions. Typed arrays are shared, but for a small view, whose whole buffer a message would copy. */
export function portable(value: unknown, ofView = narrowed, copies = new Map<unknown, unknown>()): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value !== 'object' || value === null || isDate(value)) return value;
  if (ArrayBuffer.isView(value)) return ofView(value);
  if (copies.has(value)) return copies.get(value);
  const copy: unknown[] | object = Array.isArray(value) ? [] : {};
  copies.set(value, copy);
  if (Array.isArray(copy)) for (const entry of value as unknown[]) copy.push(portable(entry, ofView, copies));
  else {
    const fields = value as Record<string, unknown>;
    for (const name of new Set([...Object.keys(value), ...MATRIX_FIELDS.filter((it) => it in value)]))
      Object.defineProperty(copy, name, { value: portable(fields[name], ofView, copies), enumerable: true });
  }
  return copy;
}

/** Records become columns, and rows one array, which a message copies far faster than many small objects. */
export async function portableData(given: unknown, pacer: Pacer): Promise<unknown> {
  if (isRecord(given) && typeof given.then === 'function') throw notData(given);
  const data = await pacer.run(tabulate(given));
  return portable(isRecord(data) && Array.isArray(data.X) ? { ...data, X: checkMatrix(data.X) } : data);
}

export interface SplitOptions extends Pick<Job, 'options'> {
  signal?: AbortSignal;
  callbacks: Partial<Record<Callback, (value: unknown) => void>>;
}

/** Checks the options that stay with the caller. The worker checks the rest. */
export function splitOptions(given: unknown): SplitOptions {
  if (!isRecord(given)) checkAgainst({}, given);
  const { signal, ...rest } = given as Record<string, unknown>;
  if (signal !== undefined && !(isRecord(signal) && 'throwIfAborted' in signal))
    throw usage('`signal` must be an AbortSignal');
  const split: SplitOptions = { signal: signal as AbortSignal | undefined, callbacks: {}, options: {} };
  for (const [name, value] of Object.entries(rest)) {
    if (value === undefined) continue;
    if (CALLBACKS.includes(name as Callback)) {
      checkAgainst({ [name]: [callback()] }, { [name]: value });
      Object.assign(split.callbacks, { [name]: value });
    } else if (name === 'device') {
      throw usage('`device` cannot be sent to a worker; set `backend` webgpu, and the worker opens its own');
    } else if (name === 'loss' && isRecord(value)) {
      throw usage(
        'a `loss` of your own cannot be sent to a worker; call the plain function of svrg in a worker of your own',
      );
    } else if (typeof value === 'function') {
      const advice = name.startsWith('prox')
        ? 'call the plain function of svrg in a worker of your own'
        : `the callbacks are ${CALLBACKS.map((it) => `\`${it}\``).join(', ')}`;
      throw usage(`\`${name}\` is a function, which cannot be sent to a worker; ${advice}`);
    } else split.options[name] = portable(value);
  }
  return split;
}
