import { EXAMPLES } from '../../examples.js';
import type { Preview, Source } from '../../protocol.js';
import type { Roles } from './roles.js';

export interface Opened {
  source: Source;
  preview: Preview;
  /** Of a table. They outlive a new reading that finds the same columns. */
  roles?: Roles;
}

let sources = 0;

export function sourceOf(origin: Source['origin'], reading?: Source['reading']): Source {
  return { id: ++sources, name: typeof origin === 'string' ? EXAMPLES[origin].title : origin.name, origin, reading };
}

export const exampleOf = ({ origin }: Source) => (typeof origin === 'string' ? EXAMPLES[origin] : undefined);

export const fileNameOf = (source: Source): string => exampleOf(source)?.file ?? source.name;
