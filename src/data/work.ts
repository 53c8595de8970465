/** A long computation that yields every few milliseconds. A `Pacer` runs it without holding up the event loop. */
export type Work<Result> = Generator<void, Result, void>;

/** Runs it to its end at once. */
export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Covers `length` items in stretches, and yields after each. `cost` is an item's, in simple operations. */
export function* inStretches(length: number, cost: number, visit: (from: number, to: number) => void): Work<void> {
  const stride = Math.ceil(2 ** 18 / cost);
  for (let from = 0; from < length; from += stride) {
    if (from > 0) yield;
    visit(from, Math.min(from + stride, length));
  }
}
