// Rows, and models with any terms and random weights.
import { termsIn } from '../../src/tables/encoding/encoding.js';

export function randomFrom(seed) {
  let state = seed * 7919;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** `areNew` adds a town and areas that the others lack. */
export function houses(rows, seed, areNew = false) {
  const random = randomFrom(seed);
  const towns = ['Bath', 'York', 'Leeds', ...(areNew ? ['Hull'] : [])];
  const sometimes = (value) => (random() < 0.1 ? null : value);
  return Array.from({ length: rows }, () => {
    const [area, rooms] = [areNew ? 250 * random() : 30 + 150 * random(), Math.ceil(5 * random())];
    const [town, time] = [Math.floor(towns.length * random()), 1.5e12 + 2e11 * random()];
    const price = 20 * Math.sqrt(area) * (1 + town / 2) + 30 * Math.sin(rooms) + 20 * random();
    return {
      area: sometimes(area),
      rooms,
      town: sometimes(towns[town]),
      built: sometimes(new Date(time).toISOString().slice(0, 19)),
      garden: random() < 0.5,
      exposure: random(),
      price,
      visits: Math.floor(rooms * 2 * random()),
      sold: price + 100 * random() < 350,
      grade: price < 250 ? 'low' : price < 350 ? 'middle' : 'high',
    };
  });
}

export const upTo = (length) => Array.from({ length }, (_, k) => k);

export const numberTerm = (name) => ({ name, role: 'number', fill: 2.5 });
export const dateTerm = (name) => ({
  name,
  role: 'date',
  origin: 1.6e12,
  dayFirst: false,
  weekdays: [0, 1, 2, 4, 5, 6],
  months: upTo(12),
  hours: upTo(23),
});
export const axisOf = (of, knots, more) => ({ of, knots, fill: 0.4, centres: [0.45, 0.55], ...more });

export function curveOf(axes, layers) {
  const columns = axes.map(({ of }) => of.name);
  return { name: columns.join(' × '), role: 'curve', columns, axes, layers };
}

export function modelWith(columns, { terms, missing, classes, normalizeRows } = {}) {
  const [encoding, random] = [{ header: true, columns, terms, missing }, randomFrom(5)];
  const features = termsIn(encoding).at(-1).end;
  const outputs = upTo(classes?.length > 2 ? classes.length : 1);
  return {
    format: 'svrg-model',
    version: 3,
    loss: classes ? (classes.length > 2 ? 'softmax' : 'logistic') : 'squared',
    features,
    weights: outputs.map(() => ({ indices: upTo(features), values: upTo(features).map(() => random() - 0.5) })),
    intercepts: outputs.map(random),
    classes,
    encoding,
    options: { normalizeRows },
    notes: [],
    report: { converged: true },
  };
}
