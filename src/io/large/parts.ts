// Turns a reader that hands over parts as it goes into something to loop over.
import type { Data, LargeData } from '../types.js';

/** A reader calls this with each part but the last, which it returns. It may use the part's arrays again afterwards. */
export type Give = (part: Data) => Promise<void>;

export interface Part {
  /** The notes of the last part cover the whole file. That part may have no rows. */
  data: LargeData;
  isLast: boolean;
}

/** The reader waits while the loop's body runs, and has let go of its source by the time that the loop ends. */
export async function* partsOf(read: (give: Give) => Promise<LargeData>): AsyncGenerator<Part> {
  let next: { resolve(part: Part): void; reject(reason: unknown): void };
  let waiting: { resume(): void; stop(reason: unknown): void } | undefined;
  const nextPart = () =>
    new Promise<Part>((resolve, reject) => {
      next = { resolve, reject };
    });
  const give: Give = (data) =>
    new Promise((resume, stop) => {
      waiting = { resume, stop };
      next.resolve({ data, isLast: false });
    });
  let arrival = nextPart();
  const reading = read(give).then(
    (data) => next.resolve({ data, isLast: true }),
    (error) => next.reject(error),
  );
  try {
    for (;;) {
      const part = await arrival;
      yield part;
      if (part.isLast) return;
      arrival = nextPart();
      waiting?.resume();
    }
  } finally {
    waiting?.stop(new Error('no more parts are wanted'));
    await reading;
  }
}
