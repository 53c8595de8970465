import { quoteAll } from '../../messages/wording.js';
import type { Job } from '../job.js';

/** Gives a column without a name that of its position, and numbers the repeats of a name. */
export function distinctNames(header: string[], job: Job): string[] {
  const given = header.map((cell, at) => cell.normalize().replace(/\s+/g, ' ') || `column${at + 1}`);
  const taken = new Set(given);
  const lastNumber = new Map<string, number>();
  const renamed: string[] = [];
  const names = given.map((name) => {
    let number = lastNumber.get(name) ?? 0;
    do number++;
    while (number > 1 && taken.has(`${name}_${number}`));
    lastNumber.set(name, number);
    if (number === 1) return name;
    renamed.push(`${name}_${number}`);
    return `${name}_${number}`;
  });
  if (renamed.length > 0)
    job.notes.push(`some columns share a name; the later ones are called ${quoteAll(renamed, 5)}`);
  return names;
}
