// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns match the bytes of binary formats
import { startsWith } from './bytes.js';
import { badInput } from './limits.js';
import { LINE_END, lineEndsBefore } from './text.js';
import type { Format } from './types.js';

/** How much of a file decides its format. */
export const HEAD_BYTES = 2 ** 16;

const UNPACK = 'unpack it first, or pack it with gzip';
const EXPORT = 'save it as CSV or Parquet';

const NUMPY = 'save the array with numpy.save';

/** Each pattern is matched against the first bytes, as one character a byte. */
const FOREIGN: [magic: RegExp, name: string, advice: string][] = [
  [/^7z\xbc\xaf/, 'a 7-Zip archive', UNPACK],
  [/^Rar!/, 'a RAR archive', UNPACK],
  [/^\x04"M\x18/, 'packed with LZ4', UNPACK],
  [/^\x1f\x9d/, 'packed with compress', UNPACK],
  [/^.{257}ustar/s, 'a tar archive', 'unpack it first'],
  [
    /^\xd0\xcf\x11\xe0/,
    'an Excel workbook of the old kind (.xls), one with a password, or another Office document',
    'save it as .xlsx or CSV',
  ],
  [/^MATLAB [57]/, 'a MATLAB file', EXPORT],
  [/^\x89HDF/, 'in HDF5', EXPORT],
  [/^CDF[\x01\x02\x05]/, 'in NetCDF', EXPORT],
  [/^FEA1\0/, 'in Feather version 1', 'save it in version 2, or as Parquet'],
  [/^SQLite format/, 'an SQLite database', EXPORT],
  [/^.{8}DUCK/s, 'a DuckDB database', EXPORT],
  [/^Obj\x01/, 'in Avro', EXPORT],
  [/^ORC[\0-\x1f]/, 'in ORC', EXPORT],
  [/^\x80[\x02-\x05]/, 'a Python pickle', EXPORT],
  [/^(RD[XA][23]\n|X\n\0\0\0[\x02\x03])/, "in R's own format (.rds or .RData)", EXPORT],
  [/^\$FL[23]/, 'an SPSS file', EXPORT],
  [/^(<stata_dta>|[qrs][\x01\x02]\x01\0)/, 'a Stata file', EXPORT],
  [/^(\0{12}\xc2\xea\x81`|HEADER RECORD\*{7})/, 'a SAS file', EXPORT],
  [/^.{4}\0{4}\{\s*"/s, 'in safetensors', NUMPY],
  [/^GGUF[\x01-\x03]/, 'in GGUF', NUMPY],
  [/^%PDF-/, 'a PDF document', EXPORT],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image', 'save the pixels or the embeddings of all images with numpy.save'],
];

const ascii = (head: Uint8Array): string => new TextDecoder().decode(head.subarray(0, HEAD_BYTES));

/** The binary format that starts so, if any. Every zip archive counts as `npz` until it is opened. */
export function binaryFormat(head: Uint8Array): Format | undefined {
  if (startsWith(head, '\x93NUMPY')) return 'npy';
  if (startsWith(head, 'PK\x03\x04') || startsWith(head, 'PK\x05\x06')) return 'npz';
  if (startsWith(head, 'PAR1\x15')) return 'parquet';
  if (startsWith(head, 'ARROW1') || (startsWith(head, '\xff\xff\xff\xff') && head[7] === 0)) return 'arrow';
  const start = String.fromCharCode(...head.subarray(0, 300));
  if (/^\0\0[\x08\x09\x0b-\x0e][\x01-\x08]/.test(start)) return 'idx';
  const foreign = FOREIGN.find(([magic]) => magic.test(start));
  if (foreign) throw badInput(`the file is ${foreign[1]}; ${foreign[2]}`);
  return undefined;
}

export const isMatrixMarket = (head: Uint8Array): boolean => /^\s*%%?MatrixMarket/i.test(ascii(head));

/** Leaves out the comment lines and the Markdown fence that may come before JSON. */
export const pastRemarks = (text: string): string => text.replace(/^(\s*(#|\/\/|```).*[\r\n])*\s*/, '');

const isJson = (text: string) => /^(\[\s*([[{"\]]|-?[\d.e]+\s*,.*\]\s*\n)|\{\s*["}])/.test(pastRemarks(text));

/** Refuses what would otherwise be read as a table of nonsense. */
export function refuseForeignText(head: Uint8Array): void {
  const text = ascii(head);
  if (text.includes('\0')) {
    const line = 1 + lineEndsBefore(text, '\0');
    throw badInput(`line ${line} has a zero byte, so the file is damaged text or in an unknown binary format`);
  }
  if (isJson(text)) throw badInput(`the file is JSON; it must have one value a line`);
  if (/^\s*<(!doctype|html|\?xml)/i.test(text)) throw badInput(`the file is a web page or XML; ${EXPORT}`);
  if (/^@relation\s/im.test(text)) throw badInput(`the file is in ARFF; ${EXPORT}`);
  if (text.startsWith('version https://git-lfs')) throw badInput('the file is a Git LFS pointer; run "git lfs pull"');
}

export function textFormat(head: Uint8Array): Format {
  if (isJson(ascii(head))) return 'json';
  refuseForeignText(head);
  if (isMatrixMarket(head)) return 'matrix-market';
  const lines = ascii(head)
    .split(LINE_END)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('%'));
  if (lines.length > 0 && lines.slice(0, 5).every((line) => VOWPAL_WABBIT.test(line)))
    throw badInput("the file is in Vowpal Wabbit's format; save it in LIBSVM's, or as CSV");
  if (isLibsvm(lines.filter((line) => !line.startsWith('#')))) return 'libsvm';
  return isCluto(lines, head.length < HEAD_BYTES) ? 'cluto' : 'csv';
}

/** A label, perhaps a weight and a tag, and then a bar: with a namespace, or before a feature with a value. */
const VOWPAL_WABBIT = /^[-+.\d:,]+ ([\d.]+ )?('?\w*)\|([a-z]\w* \S| \S*[a-z]\S*:[-.\d])/i;
const LONE_LABEL = /^[-+.\de]+\s*(#.*)?$/i;
/** A label and a first pair. It lets a malformed value through, to be reported as such, but not a time of day. */
const LIBSVM_START = /^([-+.\de,]*[\d.]\s+(qid|-?\d+):[^\s:]*|([^\s,;":]+\s+)?(qid|\d+):[^\s,;:]+)(\s|$)/i;

function isLibsvm(lines: string[]): boolean {
  const telling = lines.filter((line) => !LONE_LABEL.test(line));
  if (telling.length === 0) return false;
  if (/^\d+(, ?\d+)+ +\d+:\S/.test(telling[0])) return true;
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
