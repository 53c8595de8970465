import { onTestFinished } from 'vitest';
import { platform } from '#gpu';
import { testNeeding } from './needs.js';

/** Dawn lives only as long as this is referenced. */
const gpu = await platform.load();

export const testWithAdapter = testNeeding(
  'a WebGPU adapter: without a GPU, point VK_ICD_FILENAMES at the vk_swiftshader_icd.json that comes with Chromium',
  !('cause' in gpu),
);

const requestDevice = async () => (await gpu.requestAdapter()).requestDevice();

/** A new device with only the default limits. It is destroyed when the test is over. */
export async function newDevice() {
  const device = await requestDevice();
  onTestFinished(() => device.destroy());
  return device;
}

let shared;

/** One device for all the tests of a process that do it no harm, so that they compile each kernel once. */
export function sharedDevice() {
  shared ??= requestDevice();
  return shared;
}
