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
  let arrive: (data: Data) => void;
  let waiting: { resume(): void; stop(reason: unknown): void } | undefined;
  const nextPart = () =>
    new Promise<Part>((resolve) => {
      arrive = (data) => resolve({ data, isLast: false });
    });
  let arrival = nextPart();
  const reading = read(
    (data) =>
      new Promise((resume, stop) => {
        waiting = { resume, stop };
        arrive(data);
      }),
  ).then((data) => ({ data, isLast: true }));
  try {
    for (;;) {
      const part = await Promise.race([arrival, reading]);
      yield part;
      if (part.isLast) return;
      arrival = nextPart();
      waiting?.resume();
    }
  } finally {
    waiting?.stop(new Error('no more parts are wanted'));
    await reading.catch(() => {});
  }
}
