import { SvrgError } from '../errors.js';
import { count } from '../messages/wording.js';
import { allocate, concatenate } from './arrays.js';
import type { Job } from './job.js';
import { bytesOf, type Ranges, rangesOfBlob } from './large/ranges.js';
import { badInput, LIMITS } from './limits.js';
import type { Source } from './types.js';

export type Chunks = AsyncIterable<Uint8Array>;

/** A file as a platform offers it. */
export interface Input {
  chunks: Chunks;
  size?: number;
  /** Reads any range, for formats that keep their index at the end. A stream cannot. */
  slice?: (start: number, end: number) => Promise<Uint8Array>;
  /** Opens the file for reads that go on after this one has ended. A stream cannot. */
  ranges?: () => Promise<Ranges>;
  /** Throws if the file has changed since it was opened. */
  verify?: () => Promise<void>;
  /** The platform's own unpacker, which is faster than ours. */
  gunzip?: (packed: Chunks) => Chunks;
}

export type Seekable = Required<Pick<Input, 'size' | 'slice'>> & Pick<Input, 'ranges'>;

/** A slice ends with the file. */
export function seekableOf(file: Ranges): Seekable & Pick<Ranges, 'verify'> {
  const { size } = file;
  async function slice(start: number, end: number) {
    const bytes = allocate(Uint8Array, Math.max(0, Math.min(end, size) - start));
    await file.readInto(start, bytes);
    return bytes;
  }
  return { size, slice, verify: file.verify, ranges: async () => file };
}

/** Large enough that waiting costs nothing, small enough to parse between two turns of the event loop. */
export const CHUNK_BYTES = 2 ** 18;

export function inputOf(source: Source): Input {
  if (source instanceof ArrayBuffer) return inputOf(new Uint8Array(source));
  if (ArrayBuffer.isView(source)) {
    const bytes = bytesOf(source);
    const ranges: Ranges = {
      size: bytes.length,
      readInto: async (start, into) => bytesOf(into).set(bytes.subarray(start, start + into.byteLength)),
      close: async () => {},
    };
    const slice = async (start: number, end: number) => bytes.subarray(start, end);
    return { ...inputOfRanges({ size: bytes.length, slice }), ranges: async () => ranges };
  }
  if (source instanceof Blob) {
    const slice = async (start: number, end: number) => new Uint8Array(await source.slice(start, end).arrayBuffer());
    return { ...inputOfRanges({ size: source.size, slice }), ranges: async () => rangesOfBlob(source) };
  }
  if (source instanceof ReadableStream) return { chunks: chunksOfStream(source) };
  if (Symbol.asyncIterator in Object(source)) return { chunks: source };
  throw new SvrgError('usage', 'the source must be a Blob, a stream of bytes or a Uint8Array');
}

/** Reads a file from start to end, one range ahead of whoever parses it. */
export function inputOfRanges({ size, slice }: Seekable): Input {
  async function* chunks() {
    const step = 4 * CHUNK_BYTES;
    const from = (start: number) => {
      const range = start < size ? slice(start, Math.min(start + step, size)) : undefined;
      range?.catch(() => {}); // It is awaited below, unless the parser stops first.
      return range;
    };
    for (let start = 0, next = from(0); next; ) {
      const chunk = await next;
      start += step;
      next = from(start);
      yield chunk;
    }
  }
  return { chunks: chunks(), size, slice };
}

/** Safari cannot iterate over a stream. */
export function chunksOfStream(stream: ReadableStream<Uint8Array>): Chunks {
  const reader = stream.getReader();
  // Not a generator, whose return() would wait behind a read that may never end.
  const iterator: AsyncIterator<Uint8Array> = {
    next: () => reader.read(),
    async return() {
      reader.cancel().catch(() => {});
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** Passes the source on in pieces of bounded size, reporting progress and watching for cancellation. */
export async function* metered(chunks: Chunks, job: Job): AsyncGenerator<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await job.unlessCancelled(iterator.next());
      if (done) return;
      if (!ArrayBuffer.isView(value)) throw new SvrgError('usage', 'the source must give bytes, not text or objects');
      for await (const piece of inPieces(value, job)) {
        job.reach(job.bytes + piece.length);
        yield piece;
      }
    }
  } finally {
    iterator.return?.()?.catch(() => {});
  }
}

/** The first `length` bytes or more (fewer only if that is all there is), and the whole stream again. */
export async function peek(chunks: Chunks, length: number): Promise<[head: Uint8Array, all: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  const parts: Uint8Array[] = [];
  for (let held = 0; held < length; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    parts.push(value);
    held += value.length;
  }
  const head = concatenate(parts);
  async function* all() {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

/** Whether `bytes` starts with `magic`, given as one character a byte. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, at) => bytes[at] === character.charCodeAt(0));
}

/** Random access to a file: that of the source if it is `direct`, or else to a copy of the chunks. */
export async function seekable(chunks: Chunks, direct: Input | undefined, job: Job): Promise<Seekable> {
  const { size, slice, ranges } = direct ?? {};
  if (size !== undefined && slice) {
    const counted = async (start: number, end: number) => {
      await job.breathe();
      const bytes = await slice(Math.min(start, size), Math.min(end, size));
      job.reach(Math.min(size, job.bytes + bytes.length));
      return bytes;
    };
    return { size, slice: counted, ranges };
  }
  const parts: Blob[] = [];
  let held = 0;
  for await (const chunk of chunks) {
    parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
    held += chunk.length;
    if (job.parts && job.isLarge('matrix', held))
      return seekableOf(await job.parts.room.copyOf(inputOf(new Blob(parts.splice(0))).chunks, chunks));
  }
  return inputOf(new Blob(parts)) as Seekable;
}

/** A chunk in pieces of bounded size. They are plain Uint8Arrays, never Buffers, so that the parsers see one type. */
export async function* inPieces(chunk: ArrayBufferView, job: Job, size = CHUNK_BYTES): Chunks {
  const bytes = bytesOf(chunk);
  for (let at = 0; at < bytes.length; at += size) {
    await job.breathe();
    yield bytes.subarray(at, at + size);
  }
}

/** Text in pieces that are small beside a part, since a reader cuts only between two pieces. */
export function inSmallPieces(chunks: Chunks, job: Job): Chunks {
  const size = Math.ceil(Math.max(64, (job.parts?.room.partBytes ?? Infinity) / 4));
  async function* pieces() {
    for await (const chunk of chunks) yield* inPieces(chunk, job, size);
  }
  return size < CHUNK_BYTES ? pieces() : chunks;
}

/** All of a file in one array. `what` reads as in "the limit for `what`". */
export async function gathered(chunks: Chunks, what: string, job: Job): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (Math.max(size, job.total ?? 0) > LIMITS.gatheredBytes)
      throw badInput(`the file is larger than the limit of ${count(LIMITS.gatheredBytes)} bytes for ${what}`);
    job.checkFits(Math.max(size, job.total ?? 0), what, 'as Parquet');
    parts.push(chunk);
  }
  return concatenate(parts);
}

/** A web stream of chunks, which takes each only when it is read. */
export function streamOf(chunks: Chunks): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await iterator.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
    },
    { highWaterMark: 0 },
  );
}
