// Data that is too large to hold is read through functions, which stay with the caller. The worker asks for it piece by piece.
import type { Pacer } from '../compute/pacer.js';
import { isRecord } from '../data/input.js';
import { isSparse, type Matrix } from '../data/matrix.js';
import { isSource, type RowSource, readRows } from '../data/row-source.js';
import { isBlockData } from '../model/training/dataset.js';
import { portableData } from './portable.js';
import type { Job, Lent, Question } from './protocol.js';

/** The places in the data where such functions may be. */
interface Lendable {
  X: RowSource;
  blocks(): AsyncIterable<unknown> | Iterable<unknown>;
  table: { parts: { read(): AsyncIterable<unknown> } };
}

export function lentPart(data: unknown): Lent | undefined {
  if (!isRecord(data)) return undefined;
  if (isRecord(data.X) && isSource(data.X)) return 'X';
  if (isRecord(data.table) && data.table.parts) return 'parts';
  return isBlockData(data) ? 'blocks' : undefined;
}

/** The caller's side. */
export class Lender {
  readonly #data: Lendable;
  readonly #passes = new Map<number, AsyncGenerator<unknown>>();

  constructor(
    data: unknown,
    private readonly pacer: Pacer,
  ) {
    this.#data = data as Lendable;
  }

  /** With the buffers that were made for the answer, and so can be moved. */
  async answer(question: Question): Promise<{ value?: unknown; transfer?: ArrayBuffer[] }> {
    if (question.about === 'rows') {
      const value = await readRows(this.#data.X, question.from, question.to);
      return {
        value,
        transfer: [value.values, ...(isSparse(value) ? [value.indices] : [])].map((it) => it.buffer as ArrayBuffer),
      };
    }
    if (question.about === 'verify') return { value: await this.#data.X.verify?.() };
    const pass = this.#passes.get(question.pass) ?? this.#pieces();
    this.#passes.set(question.pass, pass);
    return { value: await (question.about === 'next' ? pass.next() : pass.return(undefined)) };
  }

  async *#pieces(): AsyncGenerator<unknown> {
    const data = this.#data;
    for await (const piece of lentPart(data) === 'parts' ? data.table.parts.read() : await data.blocks())
      yield await portableData(piece, this.pacer);
  }
}

/** The worker's side: the data, with functions that ask the caller. */
export function borrow({ data: sent, lent }: Job, ask: (question: Question) => Promise<unknown>): unknown {
  const data = sent as Lendable;
  let passes = 0;
  async function* pieces(): AsyncGenerator<unknown> {
    const pass = passes++;
    try {
      for (;;) {
        const { done, value } = (await ask({ about: 'next', pass })) as IteratorResult<unknown>;
        if (done) return;
        yield value;
      }
    } finally {
      await ask({ about: 'end', pass });
    }
  }
  const read: RowSource['read'] = async (from, to, into) => {
    const rows = (await ask({ about: 'rows', from, to })) as Matrix;
    into.values.set(rows.values);
    if (isSparse(rows)) into.indices?.set(rows.indices);
  };
  if (lent === 'X') return { ...data, X: { ...data.X, read, verify: () => ask({ about: 'verify' }) } };
  if (lent === 'parts') return { ...data, table: { ...data.table, parts: { ...data.table.parts, read: pieces } } };
  return lent === 'blocks' ? { ...data, blocks: pieces } : data;
}
