// The blocks that a user's function gives, one pass at a time.
import { invalid, show } from '../../../data/input.js';
import { SvrgError } from '../../../errors.js';
import { count } from '../../../messages/wording.js';
import { usage } from '../../options/option-kinds.js';
import type { BlockData } from '../dataset.js';

export function blocksFrom(data: BlockData): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof data.blocks !== 'function')
    throw usage(`\`blocks\` must be a function that gives the blocks anew for each pass, not ${show(data.blocks)}`);
  const blocks = data.blocks();
  if (Symbol.asyncIterator in Object(blocks) || (Symbol.iterator in Object(blocks) && typeof blocks !== 'string'))
    return blocks;
  throw invalid(`\`blocks\` must return an iterable or an async iterable, not ${show(blocks)}`);
}

export const blockPlace = (index: number, firstRow: number): string =>
  `block ${count(index)} (from row ${count(firstRow)} on, both counted from 0)`;

/** The same error, saying which block it is about. */
export function inBlock(place: string, cause: unknown): unknown {
  return cause instanceof SvrgError ? new SvrgError(cause.code, `${place}: ${cause.message}`, { cause }) : cause;
}
