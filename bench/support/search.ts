import { TARGET_ERROR } from './score.js';

export interface Trial {
  tolerance: number;
  error: number;
}

export interface Search<Result> {
  /** The loosest trial that reached the target. */
  found?: Result;
  /** The trials at whole powers of ten that ended in time, from loose to tight. */
  ladder: Result[];
  /** Whether a trial was stopped for taking too long. */
  timedOut: boolean;
}

const MOST_DECADES = 14;
/** These leave the tolerance within a factor of 1.34 of one that fails. */
const BISECTIONS = 3;
/** After a trial has run out of time, a looser one is worth trying only if the last error was as small as this. */
const WITHIN_REACH = 100 * TARGET_ERROR;

/** Finds the loosest tolerance that reaches the target error. `attempt` gives undefined when it runs out of time. */
export async function searchTolerance<Result extends Trial>(
  loosest: number,
  attempt: (tolerance: number) => Promise<Result | undefined>,
): Promise<Search<Result>> {
  const search: Search<Result> = { ladder: [], timedOut: false };
  const tryDecade = async (decade: number) => {
    const trial = await attempt(Number((loosest / 10 ** decade).toPrecision(3)));
    if (!trial) search.timedOut = true;
    else if (trial.error <= TARGET_ERROR) search.found = trial;
    return trial;
  };

  let tight = 0;
  for (; tight < MOST_DECADES; tight++) {
    const trial = await tryDecade(tight);
    if (trial) search.ladder.push(trial);
    if (!trial || search.found) break;
  }
  const promising = search.timedOut && (search.ladder.at(-1)?.error ?? Infinity) <= WITHIN_REACH;
  if (!search.found && !promising) return search;

  for (let step = 0, loose = tight - 1; step < BISECTIONS; step++) {
    const middle = (loose + tight) / 2;
    const trial = await tryDecade(middle);
    if (trial && trial !== search.found) loose = middle;
    else tight = middle;
  }
  return search;
}
