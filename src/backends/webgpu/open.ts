// The way into the WebGPU side, which is loaded only when a fit may use it.
import { SvrgError } from '../../errors.js';
import type { Snapshot } from '../backend.js';
import type { Host } from '../host.js';
import type { BackendOptions, Choice } from '../select.js';
import { GpuBackend } from './backend.js';
import { adapterName, isSoftware, type Lease, leaseDevice, readbackSeconds } from './device.js';
import { Failover, refusal } from './failover.js';
import { shaderOf } from './kernels.js';
import { asFailure } from './memory.js';

/**
 * The most entries that a submit reads. That is 0.1 s for a weak GPU that gets through 10⁹ a second, against a watchdog
 * of 2 s. A software adapter is slower still.
 */
const SUBMIT_WORK = { hardware: 2 ** 26, software: 2 ** 23 };

/** About the readbacks of a cold fit, and of each warm one in a batch. */
const READBACKS = { cold: 20, warm: 0.3 };
/** How much longer the CPU must take, in seconds, before an adapter that has only the compatibility mode is worth trying. */
const WEAK_ADAPTER_SECONDS = 5;

/** Why `auto` leaves a job that takes the CPU so many seconds to it, if it does. */
async function objection(
  { device, isWeak }: Lease,
  seconds: number,
  { job }: BackendOptions,
): Promise<string | undefined> {
  const name = adapterName(device.adapterInfo);
  if (isSoftware(device.adapterInfo)) return `the only WebGPU adapter is ${name}, a software adapter`;
  if (isWeak && seconds < WEAK_ADAPTER_SECONDS)
    return `too small to gain from ${name}, which has only the compatibility mode`;
  const delay = await readbackSeconds(device);
  const waiting = delay * (READBACKS.cold + READBACKS.warm * (job?.warm ?? 0));
  return waiting < seconds / 2
    ? undefined
    : `a readback from ${name} takes ${Math.round(1000 * delay)} ms, too long for this job`;
}

/** `seconds` is the time to beat: Infinity if the caller has asked for a device. */
export async function openDevice(
  host: Host,
  origin: Snapshot,
  options: BackendOptions,
  seconds: number,
): Promise<Choice> {
  const demanded = options.backend === 'webgpu';
  const warnings: string[] = [];
  const onHost = (reason: string, advice?: string): Choice => {
    if (demanded)
      throw new SvrgError('backend', `${reason}. ${advice ? `${advice}, or set` : 'Set'} \`backend\` to cpu`);
    return { backend: host, reason, warnings };
  };
  const { name } = host.rows.loss;
  if (!shaderOf(host.rows.loss)) return onHost(`the ${name} loss has no WebGPU shader`);
  if (host.matrix.sparse && !host.blocks)
    return onHost('a device takes sparse rows only if they all fit in memory', 'Raise `memory`');
  const lease = options.device ? { device: options.device, release() {} } : await leaseDevice();
  if ('cause' in lease) return onHost(lease.cause, lease.advice);

  const { device, release } = lease;
  const software = isSoftware(device.adapterInfo);
  const adapter = `${adapterName(device.adapterInfo)}${software ? ', a software adapter' : ''}`;
  try {
    const against = seconds < Infinity && (await objection(lease, seconds, options));
    if (against) {
      release();
      return onHost(against);
    }
    const backend = await GpuBackend.open(device, host, origin, SUBMIT_WORK[software ? 'software' : 'hardware']);
    if (seconds < Infinity && backend.batches.capacity === 0) {
      backend.dispose();
      release();
      return onHost(`the problem does not suit the buffers of ${adapter}`);
    }
    const why = demanded ? 'asked for' : options.device ? 'a device was given' : 'a large job';
    return {
      backend: new Failover(backend, host, release, warnings, demanded),
      reason: `${why}, on ${adapter}`,
      warnings,
    };
  } catch (error) {
    release();
    const failure = asFailure(error);
    if (demanded) throw refusal(failure);
    warnings.push(`${failure.message}, so the fit ran on the CPU`);
    return onHost(failure.message);
  }
}
