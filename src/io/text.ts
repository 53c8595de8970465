import { SvrgError } from '../errors.js';
import { count } from '../messages/wording.js';
import { concatenate } from './arrays.js';
import { type Chunks, peek, startsWith } from './bytes.js';
import type { Job } from './job.js';
import { badInput, LIMITS } from './limits.js';

const LF = 10;
const CR = 13;

/** Text with ASCII as single bytes and no byte-order mark: UTF-16 and a stated `encoding` become UTF-8. */
export async function* narrowed(chunks: Chunks, job: Job): Chunks {
  const [head, all] = await peek(chunks, 1024);
  const encoding = markedEncoding(head) ?? job.options.encoding ?? unmarkedUtf16(head);
  if (encoding === undefined || encoding === 'utf-8') {
    let mark = startsWith(head, '\xef\xbb\xbf') ? 3 : 0;
    for await (const chunk of all) {
      yield chunk.subarray(mark);
      mark = 0;
    }
    return;
  }
  const decoder = decoderFor(encoding);
  const encoder = new TextEncoder();
  const recode = (chunk?: Uint8Array) => {
    try {
      return encoder.encode(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw badInput(`the file is not valid ${decoder.encoding}: it is damaged, or needs another \`encoding\``);
    }
  };
  for await (const chunk of all) yield recode(chunk);
  yield recode();
}

export function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new SvrgError('usage', `\`encoding\` must name an encoding such as windows-1252, not "${encoding}"`);
  }
}

function markedEncoding(head: Uint8Array): string | undefined {
  if (startsWith(head, '\xff\xfe\0\0') || startsWith(head, '\0\0\xfe\xff')) {
    throw badInput('the file is in UTF-32; save it as UTF-8');
  }
  if (startsWith(head, '\xef\xbb\xbf')) return 'utf-8';
  if (startsWith(head, '\xff\xfe')) return 'utf-16le';
  return startsWith(head, '\xfe\xff') ? 'utf-16be' : undefined;
}

/** Digits and separators in UTF-16 have a zero in every other byte, and none in between. */
function unmarkedUtf16(head: Uint8Array): string | undefined {
  const length = Math.min(head.length, 1024);
  const zeros = [0, 0];
  for (let at = 0; at < length; at++) if (head[at] === 0) zeros[at % 2]++;
  if (Math.max(...zeros) <= length / 8 || Math.min(...zeros) > length / 50) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/**
 * Cuts text into blocks of whole lines. Each block ends with LF or CR, so a parser needs no other bound, and never
 * between the two of a CRLF. `nextLine` gives the number of the first line that the parser has not seen.
 */
export async function* lineBlocks(chunks: Chunks, nextLine: () => number): Chunks {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(LF) + 1 || chunk.subarray(0, -1).lastIndexOf(CR) + 1;
    if (end > 0) {
      // Only the line that spans chunks is copied.
      const joint = held.length > 0 ? chunk.indexOf(LF) + 1 || end : 0;
      if (joint > 0) yield concatenate([...held, chunk.subarray(0, joint)]);
      if (joint < end) yield chunk.subarray(joint, end);
      held = [];
      heldBytes = 0;
    }
    if (end < chunk.length) held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > LIMITS.lineBytes) {
      throw badInput(`line ${nextLine()} is longer than the limit of ${count(LIMITS.lineBytes)} bytes`);
    }
  }
  if (heldBytes > 0) yield concatenate([...held, Uint8Array.of(LF)]);
}

export const LINE_END = /\r\n|\n|\r/;

export const lineEndsBefore = (text: string, mark: string): number => text.split(mark, 1)[0].split(LINE_END).length - 1;

/** Whole lines, each with its end. */
export interface Passage {
  text: string;
  /** Present if the text is all ASCII: the same, as bytes. */
  ascii?: Uint8Array;
}

export const linesIn = (text: string): string[] => text.split(text.includes('\r') ? LINE_END : '\n').slice(0, -1);

/** A text in passages. It is UTF-8, unless its first bytes beyond ASCII say Windows-1252. `nextLine` is as in `lineBlocks`. */
export async function* passages(chunks: Chunks, job: Job, nextLine: () => number): AsyncIterable<Passage> {
  const utf8 = decoderFor('utf-8');
  let legacy: TextDecoder | undefined;
  let isUtf8 = job.options.encoding !== undefined;

  function decode(block: Uint8Array): string {
    // Without `stream`, Node 20 decodes Windows-1252 as Latin-1.
    if (legacy) return legacy.decode(block, { stream: true });
    try {
      const text = utf8.decode(block);
      isUtf8 ||= text.length < block.length;
      return text;
    } catch {
      const lossy = new TextDecoder().decode(block);
      const place = `line ${nextLine() + lineEndsBefore(lossy, '\ufffd')}`;
      const beyondAscii = lossy.replace(/[^\u0080-\uffff]+/g, '');
      const isMostlyValid = 2 * beyondAscii.replaceAll('\ufffd', '').length >= beyondAscii.length;
      if (isUtf8 || isMostlyValid) {
        throw badInput(`${place} is not valid UTF-8; mend it, or give the file's \`encoding\``);
      }
      job.notes.push(`${place} is not UTF-8, so the file was read as Windows-1252; \`encoding\` names another`);
      legacy = decoderFor('windows-1252');
      return decode(block);
    }
  }

  for await (const block of lineBlocks(chunks, nextLine)) {
    const text = decode(block);
    yield { text, ascii: !legacy && text.length === block.length ? block : undefined };
  }
}

/** A text in pieces that may end anywhere. It is UTF-8, unless its first bytes beyond ASCII say Windows-1252. */
export async function* textBlocks(chunks: Chunks, job: Job): AsyncIterable<string> {
  let decoder = decoderFor('utf-8');
  let isAscii = job.options.encoding === undefined;
  for await (const chunk of chunks) {
    let text: string;
    try {
      text = decoder.decode(chunk, { stream: true });
    } catch {
      if (!isAscii) throw badInput("the file is not valid UTF-8; mend it, or give the file's `encoding`");
      job.notes.push('the file is not UTF-8, so it was read as Windows-1252; `encoding` names another');
      decoder = decoderFor('windows-1252');
      text = decoder.decode(chunk, { stream: true });
    }
    isAscii &&= text.length === chunk.length;
    yield text;
  }
}
