// A job that waits takes its own copy of the caller's arrays, which may change before its turn comes.
import { isList } from '../data/input.js';
import { portable } from './portable.js';
import type { Job } from './protocol.js';

/** Those of the last job that was set aside, in the order in which they were met. */
let lastCopies: WeakRef<ArrayBufferView>[] = [];

function areSame(a: ArrayBufferView, b: ArrayBufferView): boolean {
  if (a.constructor !== b.constructor || a.byteLength !== b.byteLength) return false;
  const Unit = a.byteLength % 4 === 0 && b.byteOffset % 4 === 0 ? Int32Array : Uint8Array;
  const [left, right] = [a, b].map(
    ({ buffer, byteOffset, byteLength }) =>
      new Unit(buffer as ArrayBuffer, byteOffset, byteLength / Unit.BYTES_PER_ELEMENT),
  );
  for (let at = 0; at < left.length; at++) if (left[at] !== right[at]) return false;
  return true;
}

/** Calls in a row often differ only in their options, and then share one copy. */
export function setAside(job: Job): Job {
  const before = lastCopies;
  lastCopies = [];
  const copyOf = (view: ArrayBufferView) => {
    const known = before[lastCopies.length]?.deref();
    const copy = known && areSame(known, view) ? known : isList(view) ? copied(view as Float64Array) : view;
    lastCopies.push(new WeakRef(copy));
    return copy;
  };
  return portable(job, copyOf) as Job;
}

/** A Buffer's own `slice` would not copy. */
const copied = (view: Float64Array): ArrayBufferView => Float64Array.prototype.slice.call(view);
