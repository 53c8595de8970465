import { startsWith } from './bytes.js';
import { badInput } from './limits.js';
import { LINE_END, lineEndsBefore } from './text.js';
import type { Format } from './types.js';

/** How much of a file decides its format. */
export const HEAD_BYTES = 2 ** 16;

const UNPACK = 'unpack it first, or pack it with gzip';
const EXPORT = 'save it as CSV or Parquet';

const FOREIGN: [magic: string, name: string, advice: string][] = [
  ['\xfd7zXZ', 'packed with xz', UNPACK],
  ['\x28\xb5\x2f\xfd', 'packed with Zstandard', UNPACK],
  ['7z\xbc\xaf', 'a 7-Zip archive', UNPACK],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook or another Office document', 'save it as CSV'],
  ['\x89HDF', 'in HDF5', EXPORT],
  ['MATLAB 5', 'a MATLAB file', EXPORT],
  ['MATLAB 7', 'a MATLAB file', EXPORT],
  ['ARROW1', 'in Arrow (Feather)', EXPORT],
  ['SQLite format', 'an SQLite database', EXPORT],
  ['%PDF-', 'a PDF document', EXPORT],
];

export const isGzip = (head: Uint8Array): boolean => startsWith(head, '\x1f\x8b');

const ascii = (head: Uint8Array): string => new TextDecoder().decode(head.subarray(0, HEAD_BYTES));

/** The binary format that starts so, if any. Every zip archive counts as `npz` until it is opened. */
export function binaryFormat(head: Uint8Array): Format | undefined {
  if (startsWith(head, '\x93NUMPY')) return 'npy';
  if (startsWith(head, 'PK\x03\x04') || startsWith(head, 'PK\x05\x06')) return 'npz';
  if (startsWith(head, 'PAR1\x15')) return 'parquet';
  if (/^BZh\d1AY&SY/.test(ascii(head.subarray(0, 10)))) throw badInput(`the file is packed with bzip2; ${UNPACK}`);
  if (startsWith(head.subarray(257), 'ustar')) throw badInput('the file is a tar archive; unpack it first');
  const foreign = FOREIGN.find(([magic]) => startsWith(head, magic));
  if (foreign) throw badInput(`the file is ${foreign[1]}; ${foreign[2]}`);
  return undefined;
}

export const isMatrixMarket = (head: Uint8Array): boolean => /^\s*%%?MatrixMarket/i.test(ascii(head));

/** Refuses what would otherwise be read as a table of nonsense. */
export function refuseForeignText(head: Uint8Array): void {
  const text = ascii(head);
  if (text.includes('\0')) {
    const line = 1 + lineEndsBefore(text, '\0');
    throw badInput(`line ${line} has a zero byte, so the file is damaged text or in an unknown binary format`);
  }
  if (/^\s*(\[\s*[[{]|\{\s*")/.test(text)) throw badInput(`the file is JSON; ${EXPORT}`);
  if (/^\s*<(!doctype|html|\?xml)/i.test(text)) throw badInput(`the file is a web page or XML; ${EXPORT}`);
  if (/^@relation\s/im.test(text)) throw badInput(`the file is in ARFF; ${EXPORT}`);
  if (text.startsWith('version https://git-lfs')) throw badInput('the file is a Git LFS pointer; run "git lfs pull"');
}

export function textFormat(head: Uint8Array): Format {
  refuseForeignText(head);
  if (isMatrixMarket(head)) return 'matrix-market';
  const lines = ascii(head)
    .split(LINE_END)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('%'));
  if (isLibsvm(lines.filter((line) => !line.startsWith('#')))) return 'libsvm';
  return isCluto(lines, head.length < HEAD_BYTES) ? 'cluto' : 'csv';
}

const LONE_LABEL = /^[-+.\de]+\s*(#.*)?$/i;
/** A label and a first pair. It lets a malformed value through, to be reported as such, but not a time of day. */
const LIBSVM_START = /^([-+.\de,]*[\d.]\s+(qid|-?\d+):[^\s:]*|([^\s,;":]+\s+)?(qid|\d+):[^\s,;:]+)(\s|$)/i;

function isLibsvm(lines: string[]): boolean {
  const telling = lines.filter((line) => !LONE_LABEL.test(line));
  if (telling.length === 0) return false;
  const startsAsLibsvm = (line: string) => LIBSVM_START.test(line) && !/^\d+-\d+-\d+|^\d+\/\d+\/\d+/.test(line);
  if (startsAsLibsvm(telling[0])) return true;
  // Only the first line is damaged, or it is the header of a table with a column of times.
  const withPairs = telling.filter((line) => startsAsLibsvm(line) && !/^\S*\s*\d\d?:\d\d(\s+[^\s:]+)*$/.test(line));
  return withPairs.length >= telling.length / 2;
}

/** CLUTO starts with `rows columns [nonzeros]`, and is told from a table of numbers by the lines that follow. */
function isCluto([first = '', ...rest]: string[], isWholeFile: boolean): boolean {
  if (!/^\d+\s+\d+(\s+\d+)?$/.test(first) || rest.length === 0) return false;
  const [rows, cols, nonzeros] = first.split(/\s+/).map(Number);
  const widths = (isWholeFile ? rest : rest.slice(0, -1)).map((line) => line.split(/\s+/).length);
  if (nonzeros !== undefined) return widths.every((width) => width % 2 === 0);
  if (!widths.every((width) => width === cols)) return false;
  if (cols === 2 && isWholeFile && widths.length === rows) {
    throw badInput('the first line could be CLUTO sizes or a row of a table; set `format` to cluto or csv');
  }
  return cols !== 2;
}
