// Puts the parts of a file together again, as data that lies in temporary files.
import type { Matrix } from '../../data/matrix.js';
import { trimmed, withRoom } from '../arrays.js';
import type { Data, LargeData, MatrixData } from '../types.js';
import { MatrixFile } from './matrix-file.js';
import type { Room } from './room.js';

export interface Gatherer<Part extends Data = Data> {
  add(part: Part): Promise<void>;
  finish(last: Part): LargeData;
}

/** The labels stay in memory. */
export function matrixGatherer(room: Room): Gatherer<MatrixData> {
  const file = new MatrixFile(room);
  let numbers = new Float64Array(0);
  const words: string[] = [];
  const distinct = new Map<string, string>();
  let base: number | undefined;
  return {
    async add({ X, y, indexBase }: MatrixData & { X: Matrix }) {
      if (indexBase < (base ?? indexBase)) await file.shiftColumns();
      base = indexBase;
      if (y instanceof Float64Array) {
        numbers = withRoom(numbers, file.rows, y.length);
        numbers.set(y, file.rows);
      } else if (Array.isArray(y)) {
        for (const word of y) words.push(distinct.get(word) ?? (distinct.set(word, word) && word));
      }
      await file.append(X);
    },
    finish: (last) => ({
      ...last,
      X: file.source(),
      ...(last.y && { y: Array.isArray(last.y) ? words : trimmed(numbers, file.rows) }),
    }),
  };
}
