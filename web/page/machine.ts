// What this browser offers the solver, and the telling of it.

import { adapterName, isSoftware } from '../../src/backends/webgpu/device.js';
import { platform } from '../../src/backends/webgpu/platform-browser.js';
import { platform as threads } from '../../src/compute/platform-browser.js';
import { plural } from '../../src/messages/wording.js';
import { onPress, run } from './activity.js';
import { setUpCopy } from './copy.js';
import { byId, setText, show } from './dom.js';

async function findAdapter() {
  const gpu = await platform.load();
  if ('cause' in gpu) return gpu;
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  return adapter ?? platform.noAdapter;
}

function offerCheck(): void {
  show('check-card', true);
  setUpCopy('device-report');
  onPress('check-device', async () => {
    const report = await run('check', undefined);
    setText('device-report', report?.join('\n') ?? '');
    for (const id of ['device-report', 'copy-device-report']) show(id, report !== undefined);
  });
}

export async function describeMachine(): Promise<void> {
  setText('threads', `CPU: ${plural(threads.cores(), 'thread')}${crossOriginIsolated ? '' : ' (page not isolated)'}`);
  const adapter = await findAdapter();
  if ('cause' in adapter) {
    setText('adapter', 'No WebGPU: using the CPU');
    setText('race-adapter', `Everything runs on the CPU, since ${adapter.cause}. ${adapter.advice} to race WebGPU.`);
    return;
  }
  const [name, software] = [adapterName(adapter.info), isSoftware(adapter.info)];
  const caution = ' It is a software adapter, which runs on the CPU: its times say nothing about a GPU.';
  setText('adapter', `WebGPU: ${name}${software ? ' (software)' : ''}`);
  setText('race-adapter', `The WebGPU adapter is ${name}.${software ? caution : ''}`);
  for (const id of ['backend-webgpu', 'race-backends']) byId<HTMLOptionElement>(id).disabled = false;
  offerCheck();
}
