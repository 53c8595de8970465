import { EXAMPLES } from '../../examples.js';
import type { Preview, Source } from '../../protocol.js';
import { chosenMemory } from './memory-field.js';
import type { Roles } from './roles.js';

export interface Opened {
  source: Source;
  preview: Preview;
  /** Of a table. They outlive a new reading that finds the same columns. */
  roles?: Roles;
}

let sources = 0;

export function sourceOf(origin: Source['origin'], reading?: Source['reading']): Source {
  const name = typeof origin === 'string' ? EXAMPLES[origin].title : origin.name;
  return { id: ++sources, name, origin, reading: { ...reading, memory: chosenMemory() } };
}

export const exampleOf = ({ origin }: Source) => (typeof origin === 'string' ? EXAMPLES[origin] : undefined);

export const fileNameOf = (source: Source): string => exampleOf(source)?.file ?? source.name;
