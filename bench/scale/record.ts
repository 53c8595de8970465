// The cost of scoring one record.
import { Random } from '../../src/data/random.js';
import { svrg } from '../support/built.js';
import { count, markdownTable, printSection } from '../support/print.js';
import { timed, warmMedian } from '../support/timing.js';

function makeRecord(random: Random, row: number) {
  const word = () => `w${Math.floor(50_000 ** random.uniform()).toString(36)}`;
  return {
    id: `order-${row}`,
    size: random.below(1e5) / 100,
    town: `town ${random.below(500)}`,
    fee: `$${random.below(1e6) / 100}`,
    at: new Date(1.7e12 + 1000 * random.below(1e8)).toISOString(),
    note: Array.from({ length: 8 }, word).join(' '),
    y: random.below(2),
  };
}

export async function record(): Promise<void> {
  const random = new Random(1);
  const records = Array.from({ length: 5000 }, (_, row) => makeRecord(random, row));
  const rows: string[][] = [];
  for (const [name, ignore] of [
    ['a number and a category', 'fee,at,note'],
    ['with money, a date and a text too', []],
  ] as const) {
    const model = await svrg.fit(records, { target: 'y', ignore, l2: 0.01 });
    const seconds = await warmMedian(timed(() => records.map((it) => svrg.predict(model, it))));
    rows.push([name, count(model.features), `${((1e6 * seconds) / records.length).toFixed(0)} µs`]);
  }
  printSection('Scoring one record', markdownTable(['record', 'features', 'time'], rows));
}
