import { afterAll } from 'vitest';
import { platform } from '#gpu';
import { testNeeding } from './needs.js';

/** Dawn lives only as long as this is referenced. */
const gpu = await platform.load();
const devices = [];

export const testWithAdapter = testNeeding(
  'a WebGPU adapter: without a GPU, point VK_ICD_FILENAMES at the vk_swiftshader_icd.json that comes with Chromium',
  !('cause' in gpu),
);

/** A new device with only the default limits. It is destroyed when the file's tests are over. */
export async function newDevice() {
  const device = await (await gpu.requestAdapter()).requestDevice();
  devices.push(device);
  return device;
}

let shared;

/** One device for the tests of a file that do it no harm, so that they compile each kernel once. */
export function sharedDevice() {
  shared ??= newDevice();
  return shared;
}

afterAll(() => {
  for (const device of devices) device.destroy();
});
