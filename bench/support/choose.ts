import { type ParseArgsConfig, parseArgs } from 'node:util';

/** Ends a benchmark that was asked for something it cannot do, without a stack trace. */
export function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

/** The items that the command line names, by any of their names; all of them if it names none. */
export function choose<Item>(items: Item[], namesOf: (item: Item) => string[], wanted: string[]): Item[] {
  const known = new Set(items.flatMap(namesOf));
  for (const name of wanted) if (!known.has(name)) refuse(`${name} is not one of: ${[...known].join(', ')}`);
  return items.filter((item) => wanted.length === 0 || namesOf(item).some((name) => wanted.includes(name)));
}

export function readArguments<Options extends ParseArgsConfig['options']>(options: Options) {
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse((error as Error).message);
  }
}
