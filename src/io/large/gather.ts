// Puts the parts of a file together again, as data that lies in temporary files.
import { outlineOf } from '../../tables/parts.js';
import { trimmed, withRoom } from '../arrays.js';
import { checkLimit, LIMITS } from '../limits.js';
import type { Data, LargeData, MatrixData, TableData } from '../types.js';
import { MatrixFile } from './matrix-file.js';
import type { Room } from './room.js';
import { TableFile } from './table-file.js';

export interface Gatherer<Part extends Data = Data> {
  add(part: Part): Promise<void>;
  finish(last: Part): LargeData;
}

/** The labels stay in memory. */
function matrixGatherer(room: Room): Gatherer<MatrixData> {
  const file = new MatrixFile(room);
  let numbers = new Float64Array(0);
  const words: string[] = [];
  const distinct = new Map<string, string>();
  let base: number | undefined;
  return {
    async add({ X, y, indexBase }) {
      if (indexBase < (base ?? indexBase)) await file.shiftColumns();
      base = indexBase;
      if (y instanceof Float64Array) {
        numbers = withRoom(numbers, file.rows, y.length);
        numbers.set(y, file.rows);
      }
      for (const word of Array.isArray(y) ? y : []) {
        if (distinct.size < LIMITS.levels && !distinct.has(word)) distinct.set(word, word);
        words.push(distinct.get(word) ?? word);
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

/** A reader's last part has all the columns that earlier ones had. */
function tableGatherer(room: Room): Gatherer<TableData> {
  const file = new TableFile(room);
  return {
    async add({ table }) {
      checkLimit(file.rows + table.rows, LIMITS.rows, 'rows or more');
      await file.append(table);
    },
    finish: (last) => ({ ...last, table: outlineOf(last.table, file.rows, file.parts()) }),
  };
}

export const gathererOf = (kind: Data['kind'], room: Room): Gatherer =>
  kind === 'matrix' ? matrixGatherer(room) : tableGatherer(room);
