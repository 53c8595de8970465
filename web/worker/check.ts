import manifest from '../../package.json' with { type: 'json' };
import { checkDevice, checkReport } from '../../src/model/check-device.js';
import type { Context } from './context.js';

export async function check(_: undefined, context: Context): Promise<string[]> {
  const onCheck = (name: string) => context.stage('Checking WebGPU', name);
  const result = await checkDevice({ signal: context.signal, onCheck });
  return checkReport(result, `svrg ${manifest.version}, ${navigator.userAgent}`);
}
