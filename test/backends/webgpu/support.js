// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is ours, not a focused test
import { Meter, standIn } from '../../../src/backends/webgpu/meter.js';
import { fit } from '../../../src/index.js';
import { sharedDevice } from '../../support/adapter.js';

/** A fit on WebGPU, with the counts of what it asked of the device. */
export async function meteredFit(data, options) {
  const meter = new Meter(await sharedDevice());
  const model = await fit(data, { backend: 'webgpu', ...options, device: meter.device });
  return { ...model, counts: meter.counts };
}

export const fitOn = (backend, data, options) => fit(data, { ...options, backend });

/** Calls `act` just before a device's so-manieth submit. */
export function atSubmit(device, count, act) {
  let submits = 0;
  const submit = (commands) => {
    if (++submits === count) act();
    device.queue.submit(commands);
  };
  return standIn(device, { queue: standIn(device.queue, { submit }) });
}

/** A device whose driver compiles something else in one kernel. */
export function rewriting(device, kernel, from, to) {
  const createShaderModule = ({ label, code }) => {
    const isOwn = label.split(' ')[0] === kernel;
    if (isOwn && !code.includes(from)) throw new Error(`${kernel} has no "${from}"`);
    return device.createShaderModule({ label, code: isOwn ? code.replaceAll(from, to) : code });
  };
  return standIn(device, { createShaderModule });
}
