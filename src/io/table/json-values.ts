import { count } from '../../messages/wording.js';
import { badInput, LIMITS } from '../limits.js';

/**
 * Cuts JSON text into its outermost arrays and objects, or into the elements of one outer array, and parses each by itself.
 * So neither JSON Lines nor a long array is ever held as text.
 */
export class JsonSplitter {
  #depth = 0;
  #inString = false;
  #isEscaped = false;
  #inRemark = false;
  #held = '';
  #line = 1;
  #startLine = 1;

  /** Values that start at `level` are given to `take`. Comment lines and Markdown fences between them are passed over. */
  constructor(
    private readonly level: 0 | 1,
    private readonly take: (value: unknown, line: number) => void,
  ) {}

  push(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === '\n') this.#line++;
      if (this.#inRemark) this.#inRemark = character !== '\n' && character !== '\r';
      else if (this.#inString) {
        this.#inString = this.#isEscaped || (character !== '"' && character !== '\n');
        this.#isEscaped = !this.#isEscaped && character === '\\';
      } else if (character === '{' || character === '[') {
        if (this.#depth++ === this.level) [start, this.#startLine] = [at, this.#line];
      } else if (character === '}' || character === ']') {
        if (--this.#depth === this.level) this.#parse(text.slice(start, at + 1));
        else if (this.#depth < 0) throw badInput(`line ${this.#line}: the JSON has a ${character} too many`);
      } else if (this.#depth > this.level) this.#inString = character === '"';
      else if ('#/`'.includes(character)) this.#inRemark = true;
      else if (!/[\s,]/.test(character))
        throw badInput(`line ${this.#line}: each row of JSON must be an object or an array`);
    }
    if (this.#depth > this.level) this.#held += text.slice(start);
    if (this.#held.length > LIMITS.jsonCharacters)
      throw badInput(
        `line ${this.#startLine}: a JSON value is longer than the limit of ${count(LIMITS.jsonCharacters)} characters; save it as JSON Lines`,
      );
  }

  finish(): void {
    if (this.#depth > 0)
      throw badInput(`line ${this.#depth > this.level ? this.#startLine : this.#line}: the JSON is cut short`);
  }

  #parse(last: string): void {
    const text = this.#held + last;
    this.#held = '';
    this.take(parseLeniently(text, this.#startLine), this.#startLine);
  }
}

/** JavaScript sorts the keys that are whole numbers, so this control character is put before each. */
const IN_ORDER = '\x7f';

export const inOrder = (key: string): string => (/^\d+$/.test(key) ? IN_ORDER + key : key);

/** A key, or a path of keys, as the file has it. */
export const asWritten = (key: string): string => key.replaceAll(IN_ORDER, '');

const NEEDS_MENDING = /NaN|Infinity|[:,[\s]-?\d{16}|"\d+"\s*:/;
const TOKENS = /"\d+"(?=\s*:)()|"[^"\\]*(?:\\.[^"\\]*)*"|NaN|Infinity|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

/** Python writes NaN, and ids may have more digits than a float holds. */
function mend(token: string, ifKey: string | undefined): string {
  if (token[0] === '"') return ifKey === undefined ? token : `"${IN_ORDER}${token.slice(1)}`;
  return token === 'NaN' ? 'null' : token === 'Infinity' ? '1e999' : `"${token}"`;
}

function parseLeniently(text: string, line: number): unknown {
  try {
    return JSON.parse(NEEDS_MENDING.test(text) ? text.replace(TOKENS, mend) : text);
  } catch (error) {
    throw badInput(`line ${line}: the JSON is malformed (${asWritten((error as Error).message)})`);
  }
}
