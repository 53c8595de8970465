/** Makes one call, and gives the seconds it took. */
export type Timed = () => Promise<number>;

const WARM_UP = { seconds: 0.3, calls: 10 };
/** V8 goes on optimizing JavaScript for dozens of short calls. */
const COMPILER_WARM_UP = { seconds: 1, calls: 50 };
const MEASURE = { seconds: 0.5, calls: 25 };
/** A call this long gains nothing from a warm-up, so the first one counts. */
const LONG_SECONDS = 1;
/** A call this long is timed once, if one time is enough. */
const VERY_LONG_SECONDS = 4;

export function timed(work: () => unknown): Timed {
  return async () => {
    const start = performance.now();
    await work();
    return (performance.now() - start) / 1000;
  };
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

export const mean = (values: number[]) => sum(values) / values.length;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: number[]): number {
  return Math.exp(mean(values.map(Math.log)));
}

/** The median of at least `least` warm calls, and of more while they are short. */
export async function warmMedian(call: Timed, least = 3): Promise<number> {
  const warmUp = [await call()];
  while (sum(warmUp) < WARM_UP.seconds && warmUp.length < WARM_UP.calls) warmUp.push(await call());
  const times = warmUp[0] > LONG_SECONDS ? warmUp : [];
  while (times.length < least || (sum(times) < MEASURE.seconds && times.length < MEASURE.calls))
    times.push(await call());
  return median(times);
}

/** The medians of two calls made in turn, so that a drift in the machine's speed reaches both. */
export async function pairedMedians(first: Timed, second: Timed, least = 3): Promise<[number, number]> {
  const repeat = async (fewest: number, most: typeof MEASURE) => {
    const [firsts, seconds]: number[][] = [[], []];
    while (firsts.length < fewest || (sum(firsts) < most.seconds && firsts.length < most.calls)) {
      firsts.push(await first());
      seconds.push(await second());
    }
    return [firsts, seconds];
  };
  const warmUp = await repeat(1, COMPILER_WARM_UP);
  const long = warmUp[0][0] > VERY_LONG_SECONDS;
  const [firsts, seconds] = long && least === 1 ? warmUp : await repeat(least, MEASURE);
  return [median(firsts), median(seconds)];
}

/** The longest that the event loop waits during some work, in seconds. */
export async function longestStall(work: () => Promise<unknown>): Promise<number> {
  let last = performance.now();
  let longest = 0;
  const tick = () => {
    const now = performance.now();
    longest = Math.max(longest, now - last);
    last = now;
  };
  const timer = setInterval(tick, 1);
  await work();
  clearInterval(timer);
  tick();
  return longest / 1000;
}
