// WebGPU: the host's share of a run, and counts of passes, dispatches and readbacks.
import { platform } from '#gpu';
import { adapterName, isSoftware } from '../../src/backends/webgpu/device.js';
import { refuse, runParts, type Shrink } from '../support/choose.js';
import { printSection } from '../support/print.js';
import { countFits, LARGE, TALL } from './counts.js';
import { hostShares } from './host-share.js';
import { paperOnDevice } from './paper.js';

const gpu = await platform.load();
if ('cause' in gpu) refuse(`${gpu.cause}. ${gpu.advice}.`);
const adapter = (await gpu.requestAdapter()) ?? refuse('no WebGPU adapter was found');
// It asks for nothing, so it has only the default limits.
const device = await adapter.requestDevice();
const where = `${adapterName(adapter.info)}${isSoftware(adapter.info) ? ' (a software adapter, not a GPU)' : ''}`;

const part = (title: string, table: (shrink: Shrink) => Promise<string>) => async (shrink: Shrink) =>
  printSection(title, `On ${where}.`, await table(shrink));

await runParts({
  share: part("The host's share", (shrink) => hostShares(device, shrink)),
  paper: part("The paper's method, with unit rows", (shrink) => paperOnDevice(device, shrink)),
  tall: part('Tall dense fits, at λmax/100', (shrink) => countFits(device, TALL, shrink)),
  large: part('Large fits within the default limits, at λmax/100', (shrink) => countFits(device, LARGE, shrink)),
});
device.destroy();
