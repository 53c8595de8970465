// The targets that a loss can take.
import { invalid } from '../../data/input.js';
import { SvrgError } from '../../errors.js';
import { isRegression, type LossName, linkOf, lossOf } from '../../problem/losses/index.js';
import type { Targets } from './targets.js';

export function checkDomain(loss: LossName, { outputs, values }: Targets, placeOf: (row: number) => string): void {
  const { domain } = lossOf(loss);
  const bad = domain ? values.findIndex((y) => !domain.has(y)) : -1;
  if (bad >= 0)
    throw invalid(
      `the ${loss} loss needs ${domain?.wanted}, but ${placeOf(Math.floor(bad / outputs))} has ${values[bad]}`,
    );
}

/** Under a log link, an intercept would have to be −∞ to predict nothing but zeros. */
export function checkReachable(loss: LossName, { outputs, values }: Targets, weights?: Float64Array): void {
  for (let c = 0; isRegression(loss) && linkOf(loss).mean && c < outputs; c++) {
    if (values.some((y, at) => y !== 0 && at % outputs === c && weights?.[Math.floor(at / outputs)] !== 0)) continue;
    const which = outputs > 1 ? `target ${c}, counted from 0,` : 'the target';
    throw new SvrgError('no-solution', `${which} is 0 in every row, so the ${loss} loss has no minimum`);
  }
}
