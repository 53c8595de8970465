// One column of a Parquet row group, decoded a page at a time. A row group may be far larger than memory, and hyparquet's
// own reader holds a column of it whole, as nested arrays.
import crc32 from 'crc-32';
import type { ColumnMetaData, SchemaTree } from 'hyparquet';
import { assembleLists, assembleNested } from 'hyparquet/src/assemble.js';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, convertWithDictionary, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel, getTreePath, isListLike } from 'hyparquet/src/schema.js';
import { compressors } from 'hyparquet-compressors';
import type { Floats } from '../../data/matrix.js';
import { quote } from '../../messages/wording.js';
import type { Seekable } from '../bytes.js';
import { hexOf, textOfBytes } from './binary-cells.js';
import { wholeOfBytes } from './long-numbers.js';
import { placesBelow } from './parquet-levels.js';

type Decoder = Parameters<typeof convert>[1];
type Decoded = ReturnType<typeof convert>;
type Encoding = Parameters<typeof convertWithDictionary>[2];
type Header = ReturnType<typeof parquetHeader>;

/** The values of some rows. */
export type Cells = ArrayLike<unknown> & { slice(from: number, to?: number): Cells };

/** A page's header has no stated length, so reads go this far past a page. A small column then takes a single read. */
const AHEAD_BYTES = 2 ** 15;

const BINARY_PARSERS = { ...DEFAULT_PARSERS, stringFromBytes: (bytes: Uint8Array) => bytes && textOfBytes(bytes) };

const viewOf = (bytes: Uint8Array) => ({ view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 });

const isFloats = (values: unknown): values is Floats =>
  values instanceof Float32Array || values instanceof Float64Array;

async function* pagesOf(file: Seekable, chunk: ColumnMetaData): AsyncGenerator<[Header, Uint8Array]> {
  let at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const end = at + Number(chunk.total_compressed_size);
  if (!(at >= 0 && end <= file.size)) throw new Error('a column lies outside the file');
  const readTo = (stop: number) => file.slice(at, Math.min(end, stop + AHEAD_BYTES));
  let ahead = await readTo(at);
  while (at < end - 1) {
    const reader = viewOf(ahead);
    let header: Header;
    try {
      header = parquetHeader(reader);
    } catch (error) {
      if (at + ahead.length >= end) throw error;
      ahead = await readTo(at + 4 * ahead.length);
      continue;
    }
    const length = reader.offset + header.compressed_page_size;
    if (!(length >= reader.offset && at + length <= end)) throw new Error('a page is longer than its column');
    if (length > ahead.length) ahead = await readTo(at + length);
    const page = ahead.subarray(reader.offset, length);
    if (header.crc !== undefined && crc32.buf(page) !== header.crc)
      throw new Error(`a page of the column ${quote(chunk.path_in_schema[0])} has the wrong checksum`);
    yield [header, page];
    [at, ahead] = [at + length, ahead.subarray(length)];
  }
}

/** A page's levels as they are stored, and ways to decode it whole or only its values. */
function openPage(header: Header, bytes: Uint8Array, decoder: Decoder) {
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  const withoutLevels = { ...decoder, schemaPath: [] };
  if (first) {
    const page = decompressPage(bytes, size, decoder.codec, compressors);
    let at = 0;
    const [repetitions, definitions] = [getMaxRepetitionLevel, getMaxDefinitionLevel].map((topOf) => {
      const start = at + 4;
      if (topOf(decoder.schemaPath) > 0) at = start + viewOf(page).view.getUint32(at, true);
      return page.subarray(start, at);
    });
    const values = () => readDataPage(page.subarray(at), first, withoutLevels).dataPage;
    return { ...first, repetitions, definitions, values, whole: () => readDataPage(page, first, decoder) };
  }
  if (!second) throw new Error(`a page is of the type ${header.type}`);
  const middle = second.repetition_levels_byte_length;
  const end = middle + second.definition_levels_byte_length;
  const rest = { ...second, repetition_levels_byte_length: 0, definition_levels_byte_length: 0 };
  const bare = { ...header, uncompressed_page_size: size - end, data_page_header_v2: rest };
  return {
    ...second,
    repetitions: bytes.subarray(0, middle),
    definitions: bytes.subarray(middle, end),
    values: () => readDataPageV2(bytes.subarray(end), bare, withoutLevels).dataPage,
    whole: () => readDataPageV2(bytes, header, decoder),
  };
}

/** As the library's, but a long decimal without a fraction keeps its digits, and bytes are no list of numbers. */
function convertExactly(stored: Decoded, decoder: Decoder): Decoded {
  const { type, converted_type: kind, scale, precision = 0 } = decoder.element;
  if (kind === 'DECIMAL' && !scale && precision > 15)
    return Array.from<unknown, unknown>(stored, (value) => (value instanceof Uint8Array ? wholeOfBytes(value) : value));
  const values = convert(stored, decoder);
  return type === 'FIXED_LEN_BYTE_ARRAY' && values[0] instanceof Uint8Array
    ? (values as Uint8Array[]).map(hexOf)
    : values;
}

/** Floats stay in a typed array even if they come from a dictionary. */
function converted(stored: Decoded, encoding: Encoding, decoder: Decoder, dictionary?: Decoded): Decoded {
  if (!dictionary || !encoding.endsWith('_DICTIONARY')) return convertExactly(stored, decoder);
  if (!isFloats(dictionary)) return convertWithDictionary(stored, dictionary, encoding, decoder);
  const values = new (dictionary.constructor as Float32ArrayConstructor)(stored.length);
  for (let k = 0; k < values.length; k++) values[k] = dictionary[stored[k]];
  return values;
}

/**
 * Adds a page of lists of floats to `rows`, as views of it. What comes before the first start continues the last row.
 * An optional list is held in an array of its own.
 */
function addLists(rows: unknown[], values: Floats, starts: number[], isOptional: boolean): void {
  const add = (list: ArrayLike<unknown>) => rows.push(isOptional ? [list] : list);
  if (starts[0] !== 0) add([...(isOptional ? Object(rows.pop())[0] : rows.pop()), ...values.subarray(0, starts[0])]);
  for (const [k, start] of starts.entries()) add(values.subarray(start, starts[k + 1]));
}

function decoderOf(chunk: ColumnMetaData, schema: SchemaTree) {
  const schemaPath = getTreePath(schema, chunk.path_in_schema);
  const { element } = schemaPath[schemaPath.length - 1];
  const isBinary = !element.converted_type && !element.logical_type;
  return {
    ...chunk,
    pathInSchema: chunk.path_in_schema,
    element,
    schemaPath,
    compressors,
    parsers: isBinary ? BINARY_PARSERS : DEFAULT_PARSERS,
  };
}

const dictionaryIn = (header: Header, bytes: Uint8Array, decoder: ReturnType<typeof decoderOf>) =>
  convertExactly(readPage(viewOf(bytes), header, decoder, undefined, undefined, 0).data ?? [], decoder);

/** The values in a column's dictionary, if it has one. */
export async function dictionaryOf(file: Seekable, chunk: ColumnMetaData, schema: SchemaTree): Promise<unknown[]> {
  const [header, bytes] = (await pagesOf(file, chunk).next()).value ?? [];
  return header?.type === 'DICTIONARY_PAGE'
    ? Array.from<unknown>(dictionaryIn(header, bytes, decoderOf(chunk, schema)))
    : [];
}

/** The rows of a column without children, a page at a time. Those of a nested one are as `assembleNested` takes them. */
async function* leafRows(file: Seekable, chunk: ColumnMetaData, schema: SchemaTree): AsyncGenerator<Cells> {
  const decoder = decoderOf(chunk, schema);
  const { schemaPath } = decoder;
  const field = schemaPath[1];
  const [depth, top] = [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)];
  const isFlat = depth === 0 && schemaPath.length === 2;
  const isFloatList = depth === 1 && schemaPath.length === 4 && isListLike(field) && /FLOAT|DOUBLE/.test(chunk.type);
  const isOptional = field.element.repetition_type === 'OPTIONAL';
  let dictionary: Decoded | undefined;
  /** The last row of a page, which the next may continue. */
  let open: unknown[] = [];
  for await (const [header, bytes] of pagesOf(file, chunk)) {
    if (header.type === 'DICTIONARY_PAGE') {
      dictionary = dictionaryIn(header, bytes, decoder);
      continue;
    }
    const page = openPage(header, bytes, decoder);
    const { num_values: length, encoding } = page;
    if (length === 0) continue;
    const isSimple = (isFlat || isFloatList) && placesBelow(top, page.definitions, length, 1).length === 0;
    const values = isSimple && converted(page.values(), encoding, decoder, dictionary);
    if (values && isFlat) {
      yield values;
      continue;
    }
    if (isFloats(values)) addLists(open, values, placesBelow(1, page.repetitions, length), isOptional);
    else {
      const { dataPage, definitionLevels, repetitionLevels } = page.whole();
      if (repetitionLevels[0] > 0 && isFloatList) open = open.map(withPlainArrays);
      const present = converted(dataPage, encoding, decoder, dictionary);
      assembleLists(open, definitionLevels, repetitionLevels, present, schemaPath);
    }
    const whole = open;
    open = depth > 0 ? whole.splice(-1) : [];
    yield whole;
  }
  yield open;
}

const withPlainArrays = (value: unknown): unknown =>
  isFloats(value) ? Array.from(value) : Array.isArray(value) ? value.map(withPlainArrays) : value;

/** A list that was put together in a plain array, as the float32 that it was stored as. */
const narrowed = (list: unknown): unknown =>
  Array.isArray(list) && list.every((entry) => entry === null || typeof entry === 'number')
    ? Float32Array.from(list, (entry) => entry ?? Number.NaN)
    : list;

/** Hands out the rows of a leaf in any amounts. */
function cursorOver(pages: AsyncIterator<Cells>): (rows: number) => Promise<Cells[]> {
  let page: Cells = [];
  let at = 0;
  return async (rows) => {
    const pieces: Cells[] = [];
    for (let left = rows; left > 0; ) {
      if (at === page.length) {
        const { done, value } = await pages.next();
        if (done) throw new Error('a column has too few rows');
        [page, at] = [value, 0];
        continue;
      }
      const piece = at === 0 && page.length <= left ? page : page.slice(at, at + left);
      pieces.push(piece);
      [at, left] = [at + piece.length, left - piece.length];
    }
    return pieces;
  };
}

/** Gives the values of a field in the next so many rows of a row group, in pieces. */
export function fieldReader(
  file: Seekable,
  chunks: ColumnMetaData[],
  schema: SchemaTree,
  field: SchemaTree,
): (rows: number) => Promise<Cells[]> {
  if (chunks.length === 0) throw new Error(`a row group lacks the column ${field.element.name}`);
  const cursors = chunks.map((chunk) => cursorOver(leafRows(file, chunk, schema)));
  if (field.children.length === 0) return cursors[0];
  return async (rows) => {
    const leaves = new Map<string, Decoded>();
    for (const [k, { path_in_schema: path }] of chunks.entries())
      leaves.set(
        path.join('.'),
        (await cursors[k](rows)).flatMap((piece) => Array.from(piece)),
      );
    assembleNested(leaves, field, DEFAULT_PARSERS);
    const values: unknown[] = Array.from<unknown>(leaves.get(field.element.name) ?? []);
    return [isListLike(field) && chunks[0].type === 'FLOAT' ? values.map(narrowed) : values];
  };
}
