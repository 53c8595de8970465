// What the compiler infers that a model predicts. types.test.js compiles this file, and runs it to see that it is so.
import {
  type CvOptions,
  cv,
  type Dataset,
  evaluate,
  type FitOptions,
  fit,
  type Label,
  type Model,
  namedWeights,
  parseModel,
  path,
  predict,
  predictCsv,
  readData,
} from 'svrg';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Unknown = Label[] | Label[][];

interface Types {
  number: number[];
  string: string[];
  boolean: boolean[];
  'number,string': (number | string)[];
  array: number[][];
  'array,number': number[] | number[][];
  'array,boolean,number,string': Unknown;
}

const ANY = 'array,boolean,number,string';

/** Compiles only if the predictions have exactly the named type, and throws unless their values have it too. */
function has<Name extends keyof Types, Found extends Unknown>(
  name: Name,
  found: Found,
  ..._: Same<Found, Types[Name]> extends true ? [] : [mismatch: never]
): void {
  const kind = Array.isArray(found[0]) ? 'array' : typeof found[0];
  if (!name.split(',').includes(kind)) throw new Error(`predictions of type ${name} hold ${kind}s`);
}

const rows = Array.from({ length: 60 }, (_, i) => ({
  area: 40 + ((i * 37) % 90),
  rooms: 1 + (i % 3),
  price: 100 + ((i * 53) % 70) / 3,
  town: i % 3 === 0 ? 'Ayr' : i % 3 === 1 ? 'Bath' : 'Cork',
  sold: i % 4 === 0,
  rent: i % 9 === 0 ? null : 7.5 + (i % 11),
  place: [Math.sin(i), Math.cos(i)],
}));
const X = rows.map(({ area, rooms }) => [area, rooms]);
const [prices, towns] = [rows.map(({ price }) => price), rows.map(({ town }) => town)];
const l2 = 0.1;

const priced = await fit(rows, { target: 'price', l2 });
const placed = await fit(rows, { target: 'town', l2 });
has('number', predict(priced, rows));
has('number', predict(priced, rows, { type: 'label' }));
has('number', predict({ ...priced }, rows));
has('number', predict(await fit({ X: rows, weights: 'rooms' }, { target: ['rent'], l2 }), rows));
has('number', predict(await fit(rows, { target: 'rooms', l2, categorical: ['area', 'town'] }), rows));
has('number', predict(await fit({ X, y: Float64Array.from(prices) }, { l2 }), X));
has('number', predict(await cv(rows, { target: 'price', points: 3 }), rows));
for (const model of (await path({ X, y: prices }, { points: 2 })).models) has('number', predict(model, X));
has('string', predict(placed, rows));
has('string', predict(await cv({ X: towns, y: towns }, { points: 3 }), 'Ayr'));
has('boolean', predict(await fit(rows, { target: 'sold', l2 }), rows));
has('boolean', predict(await fit({ X, y: rows.map(({ sold }) => sold) }, { l2 }), X));
has('array', predict(placed, rows, { type: 'probability' }));
has('array,number', predict(placed, rows, { type: 'score' }));
has('boolean', predict(await fit(rows, { target: 'sold', l2 }), rows, { threshold: 0.2 }));
const decided = {
  intervals: predict(await cv(rows, { target: 'price', points: 3 }), rows, { type: 'interval', level: 0.8 }),
  several: predict(await cv(rows, { target: ['price', 'area'], points: 3 }), rows, { type: 'interval' }),
  sure: predict(placed, rows, { threshold: 0.9 }),
  top: predict(placed, rows, { top: 2, threshold: 0.1 }),
  ranked: predict(placed, rows, { top: 2, type: 'probability' }),
};
interface Decided {
  intervals: [number, number][];
  several: [number, number][][];
  sure: (string | null)[];
  top: string[][];
  ranked: { label: string; probability: number }[][];
}
export const decisionsAreTyped: Same<typeof decided, Decided> = true;

// Several targets give an array a row, but a matrix may have one column.
has('array', predict(await fit(rows, { target: ['price', 'rooms'], l2 }), rows));
has('array,number', predict(await fit(rows, { target: 'place', l2 }), rows));
has('array,number', predict(await fit({ X, y: prices.map((price) => [price]) }, { l2 }), X));

// Options that change the kind of a label.
has('number,string', predict(await fit(rows, { target: 'town', positive: 'Ayr', l2 }), rows));
has('number,string', predict(await fit({ X, y: towns }, { positive: ['Ayr'], l2 }), X));
has('number,string', predict(await fit(rows, { target: 'rooms', categorical: 'rooms', l2 }), rows));
has('number,string', predict(await fit(rows, { target: 'rooms', categorical: 'Rooms,town', l2 }), rows));

// Strings that spell numbers.
const parsed: Record<string, string>[] = rows.map(({ area, price }) => ({ area: `${area}`, price: `${price}` }));
has('number,string', predict(await fit(parsed, { target: 'price', l2 }), parsed));
has('number', predict(await fit(parsed, { target: 'price', loss: 'squared', l2 }), parsed));
const coded = rows.map(({ area, rooms }) => ({ area, code: `${rooms + 0.5}` as const }));
has('number,string', predict(await fit(coded, { target: 'code', l2 }), coded));
has('string', predict(await fit(coded, { target: 'code', loss: 'softmax', l2 }), coded));

// Where nothing can be known, anything may come.
const options: FitOptions & CvOptions = { target: 'price', l2 };
const table = await readData(new Blob([JSON.stringify(rows)]));
const loaded = parseModel(JSON.stringify(placed));
has(ANY, predict(await fit(rows, options), rows));
has(ANY, predict(await fit(rows as Dataset, { target: 'price', l2 }), rows));
has(ANY, predict(await fit({ X, y: prices } as Dataset, { l2 }), X));
has(ANY, predict(await fit(JSON.parse(JSON.stringify(rows)), { target: 'price', l2 }), rows));
has(ANY, predict(await fit(rows, { target: 'price,rooms', l2 }), rows));
has(ANY, predict(await fit(table, { target: 'price', l2 }), table));
has(ANY, predict(loaded, rows));
has(ANY, predict(JSON.parse(JSON.stringify(placed)), rows));
has(ANY, predict(rows.length > 0 ? loaded : priced, rows));
// @ts-expect-error Either model may be the one.
export const either: number[] = predict(rows.length > 0 ? placed : priced, rows);

// The caller may say what it knows.
const stated: Model<string> = loaded;
has('string', predict(stated, rows));

// Code that knows nothing of these types.
let latest = await fit(rows, { target: 'price', l2 });
latest = placed;
latest = loaded;
export const models: Model[] = [latest, priced, placed];
export const texts = [evaluate(latest, rows).rows, namedWeights(latest).length, predictCsv(latest, rows)];
export const mocked: typeof fit = async (data, given) => (given?.l2 && data ? loaded : priced);
export async function generic<Row extends object>(data: Row[], target: keyof Row & string): Promise<Unknown> {
  return predict(await fit(data, { target }), data);
}
export const passOn = <Given extends Model>(model: Given): Unknown => predict(model, rows);
export const forward = (...given: Parameters<typeof fit>): Promise<Model> => fit(...given);
export const forwarded = (data: Dataset, given: FitOptions): Awaited<ReturnType<typeof forward>> | Promise<Model> =>
  forward(data, given);

export const chosen = (tunes: boolean): Promise<Model> => (tunes ? cv : fit)(rows, { target: 'price', l2 });
export const mapped = (sets: Dataset[]) => sets.map((data) => fit(data));
export const mixed = (data: { X: number[][]; y: number[] } | { X: string[]; y: string[] }) => fit(data);

export async function mistakes() {
  // @ts-expect-error There is no such option.
  await fit(rows, { target: 'price', lambda: 1 });
  // @ts-expect-error There is no such loss.
  await cv(rows, { target: 'price', loss: 'logit' });
}
