// The generated examples. The tables are written as CSV and read back, so they go the way of a user's file.
import { type PlantedShape, plantedClasses, plantedProblem } from '../../src/data/planted.js';
import { Random } from '../../src/data/random.js';
import { readData } from '../../src/io/read.js';
import type { ExampleName } from '../protocol.js';

type Row = Record<string, string | number>;

/** Draws for one table. */
class Dice extends Random {
  /** One of some categories, and its effect on the target. */
  pick(effects: Record<string, number>): [string, number] {
    const entries = Object.entries(effects);
    return entries[this.below(entries.length)];
  }

  /** A positive amount with a long tail. */
  around(median: number, spread: number): number {
    return Math.round(median * Math.exp(spread * this.normal()));
  }

  sometimesMissing(value: number): number | string {
    return this.uniform() < 0.03 ? '' : value;
  }

  /** Columns that have nothing to do with the target. */
  noise(name: string, count: number): Row {
    return Object.fromEntries(Array.from({ length: count }, (_, k) => [`${name} ${k + 1}`, this.normal().toFixed(2)]));
  }
}

function customer(dice: Dice): Row {
  const [contract, binding] = dice.pick({ monthly: 1.6, 'one year': 0, 'two years': -1.2 });
  const [payment, habit] = dice.pick({ card: 0, 'direct debit': -0.7, invoice: 0.6 });
  const [region] = dice.pick({ north: 0, east: 0, south: 0, west: 0 });
  const [months, bill, calls, late] = [1 + dice.below(72), dice.around(55, 0.35), dice.below(6), dice.around(0.6, 0.8)];
  const margin = binding + habit - 0.05 * months + 0.04 * bill + 0.55 * calls + 0.4 * late - 3.4;
  return {
    contract,
    'months as customer': months,
    'monthly bill': dice.sometimesMissing(bill),
    'support calls': calls,
    'late payments': late,
    payment,
    region,
    age: 18 + dice.below(60),
    ...dice.noise('survey', 24),
    churned: dice.uniform() * (1 + Math.exp(-margin)) < 1 ? 'yes' : 'no',
  };
}

function flat(dice: Dice): Row {
  const [district, premium] = dice.pick({ centre: 320, harbour: 180, park: 90, station: 0, mills: 0, outskirts: -160 });
  const [heating] = dice.pick({ gas: 0, electric: 0, 'heat pump': 0 });
  const [balcony, view] = dice.pick({ no: 0, yes: 60 });
  const [area, floor, built, walk] = [
    dice.around(62, 0.35),
    dice.below(9),
    1900 + dice.below(120),
    dice.around(8, 0.6),
  ];
  const rent = 250 + 11 * area + premium + view + 12 * floor + 0.9 * (built - 1960) - 7 * walk + 80 * dice.normal();
  return {
    area,
    rooms: Math.max(Math.round(area / 24 + 0.5 * dice.normal()), 1),
    district,
    floor,
    'year built': dice.sometimesMissing(built),
    'minutes to transit': walk,
    balcony,
    heating,
    ...dice.noise('index', 12),
    rent: Math.round(rent),
  };
}

function table(rows: number, draw: (dice: Dice) => Row) {
  const dice = new Dice(0);
  const drawn = Array.from({ length: rows }, () => draw(dice));
  const lines = [Object.keys(drawn[0]), ...drawn.map(Object.values)].map((cells) => `${cells.join(',')}\n`);
  return readData(new Blob([lines.join('')]));
}

function planted(shape: Omit<PlantedShape, 'target' | 'seed'>) {
  const { X, y, truth } = plantedProblem({ ...shape, target: 'labels', seed: 0 });
  const featureNames = Array.from(truth, (weight, j) => `${weight === 0 ? 'noise' : 'planted'} ${j}`);
  return { kind: 'matrix' as const, format: 'generated', X, y, featureNames, indexBase: 0 as const, notes: [] };
}

export const EXAMPLES = {
  churn: () => table(6000, customer),
  rents: () => table(3000, flat),
  planted: () => planted({ rows: 5000, cols: 10_000, perRow: 20, planted: 20 }),
  large: () => planted({ rows: 200_000, cols: 50_000, perRow: 40, planted: 30 }),
  classes: () => ({
    kind: 'matrix' as const,
    format: 'generated',
    ...plantedClasses(40_000, 256, 64),
    featureNames: Array.from({ length: 256 }, (_, j) => `dimension ${j}`),
    indexBase: 0 as const,
    notes: [],
  }),
} satisfies Record<ExampleName, unknown>;
