// The rows on which a Cox model is measured. They may come in blocks, but have targets only once all times are known.
import { invalid } from '../../data/input.js';
import { joined } from '../../data/joined.js';
import { quote } from '../../messages/wording.js';
import { type FollowUp, packFollowUp } from '../../problem/losses/risk-sets.js';
import { nameFinder } from '../../tables/names.js';
import { namesOf, placeOf } from '../../tables/table.js';
import type { Survival } from '../model.js';
import { FOLLOW_UP, isTableData } from '../training/dataset.js';
import { followUpOf } from '../training/follow-up.js';
import type { NewData } from './new-data.js';
import { KeptOutcomes, type Outcomes } from './outcomes.js';

export class Followed {
  readonly #kept = new KeptOutcomes(1, Infinity);
  readonly #blocks: FollowUp[] = [];
  readonly #strata = new Map<string, number>();

  constructor(private readonly fitted: Survival) {}

  /** The targets are 1 for an event, and `rows` has their places in the data. */
  add({ data, X }: NewData, rows: Int32Array, outcomes: Outcomes): void {
    const table = isTableData(data) ? data.table : undefined;
    const given = FOLLOW_UP.map((name) => {
      const fitted = this.fitted[name];
      const hasColumn = table && typeof fitted === 'string' && nameFinder(namesOf(table))(fitted).length > 0;
      if (data[name] !== undefined || fitted === undefined || hasColumn) return [name, data[name] ?? fitted];
      const lack = fitted === true ? `no ${name} beside X and y` : `no column ${quote(fitted)}`;
      throw invalid(`the model was fitted with \`${name}\`, but the data has ${lack}`);
    });
    const where = {
      table,
      listed: X.rows,
      rows: () => ({ inList: rows, inTable: rows }),
      placeOf: (row: number) => (table ? placeOf(table, rows[row]) : `row ${rows[row]}, counted from 0,`),
    };
    const events = Uint8Array.from(outcomes.targets, (sign) => Number(sign > 0));
    this.#blocks.push(followUpOf(events, Object.fromEntries(given), where, this.#strata));
    this.#kept.add(outcomes);
  }

  get hasEvents(): boolean {
    return this.#blocks.some(({ events }) => events.includes(1));
  }

  all(): Outcomes {
    const whole = (name: keyof FollowUp) =>
      joined(
        Float64Array,
        this.#blocks.map((it) => it[name] ?? []),
      );
    const [{ start, strata }] = this.#blocks;
    const { targets } = packFollowUp({
      events: new Uint8Array(whole('events')),
      time: whole('time'),
      start: start && whole('start'),
      strata: strata && new Int32Array(whole('strata')),
    });
    return { ...this.#kept.all(), targets };
  }
}
