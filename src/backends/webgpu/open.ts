// The way into the WebGPU side, which is loaded only when a fit may use it.
import { SvrgError } from '../../errors.js';
import type { Snapshot } from '../backend.js';
import type { CpuBackend } from '../cpu/backend.js';
import type { BackendOptions, Choice } from '../select.js';
import { GpuBackend } from './backend.js';
import { adapterName, isSoftware, leaseDevice } from './device.js';
import { Failover, refusal } from './failover.js';
import { LOSS_SHADERS } from './kernels.js';
import { DeviceFailure } from './memory.js';

/**
 * The most entries that a submit reads. That is 0.1 s for a weak GPU that gets through 10⁹ a second, against a watchdog
 * of 2 s. A software adapter is slower still.
 */
const SUBMIT_WORK = { hardware: 2 ** 26, software: 2 ** 22 };

export async function openDevice(host: CpuBackend, origin: Snapshot, options: BackendOptions): Promise<Choice> {
  const demanded = options.backend === 'webgpu';
  const warnings: string[] = [];
  const onHost = (reason: string, advice?: string): Choice => {
    if (demanded)
      throw new SvrgError('backend', `${reason}. ${advice ? `${advice}, or set` : 'Set'} \`backend\` to cpu`);
    return { backend: host, reason, warnings };
  };
  const { name } = host.rows.loss;
  if (!LOSS_SHADERS[name]) return onHost(`the ${name} loss has no WebGPU shader`);
  const lease = options.device ? { device: options.device, release() {} } : await leaseDevice();
  if ('cause' in lease) return onHost(lease.cause, lease.advice);

  const { device, release } = lease;
  const software = isSoftware(device.adapterInfo);
  const adapter = `${adapterName(device.adapterInfo)}${software ? ', a software adapter' : ''}`;
  if (software && !demanded && !options.device) {
    release();
    return onHost(`the only WebGPU adapter is ${adapter}`);
  }
  try {
    const backend = await GpuBackend.open(device, host, origin, SUBMIT_WORK[software ? 'software' : 'hardware']);
    const why = demanded ? 'asked for' : options.device ? 'a device was given' : 'a large problem';
    return {
      backend: new Failover(backend, host, release, demanded ? undefined : warnings),
      reason: `${why}, on ${adapter}`,
      warnings,
    };
  } catch (error) {
    release();
    if (!(error instanceof DeviceFailure)) throw error;
    if (demanded) throw refusal(error);
    warnings.push(`${error.message}, so the fit ran on the CPU`);
    return onHost(error.message);
  }
}
