// `predict --reasons`: the largest contributions to each row's score.
import { clipped } from '../io/effect-wording.js';
import { centred } from '../model/effects/centres.js';
import { type Contribution, explainer } from '../model/effects/explain.js';
import type { Model } from '../model/model.js';
import { checkAgainst, type OptionTable, usage, whole } from '../model/options/option-kinds.js';
import type { NewData } from '../model/prediction/new-data.js';
import { headOf, isMulticlass } from '../model/prediction/outputs.js';
import { note } from './terminal.js';

const SHOWN_ITEMS = 3;

export const reasonOptions = (): OptionTable => ({
  reasons: [whole(1, 1000), 'count', 'beside each prediction, the columns that moved its score most, and by how much'],
});

/** A text is told by the words that pull the way that it does. */
function reasonOf({ name, columns, cells, value, items }: Contribution): string {
  const pulling = items?.filter((item) => item.value * value > 0).slice(0, SHOWN_ITEMS);
  if (pulling?.length) return `${name}: ${pulling.map((item) => item.name).join(', ')}`;
  if (items || columns.length === 0) return name;
  return columns.map((column, k) => `${column} = ${clipped(cells[k] || 'missing', 60)}`).join(' and ');
}

export interface ReasonColumn {
  name: string;
  /** Null where a row has fewer reasons. */
  cells: (string | number | null)[];
}

/** Gives the columns that follow a block's predictions: each reason, and its contribution. */
export function reasonsFor(model: Model, top?: number): (features: NewData, scores: Float64Array) => ReasonColumn[] {
  if (top === undefined) return () => [];
  checkAgainst(reasonOptions(), { reasons: top });
  if (model.weights.length > 1 && !isMulticlass(headOf(model)))
    throw usage('`reasons` is for one target, but the model has several; in a program, call explain for each');
  const found = centred(model, note);
  return (features, scores) => {
    const explainRow = explainer(found, features, scores, { top });
    const columns = Array.from({ length: top }, (_, k): ReasonColumn[] =>
      ['reason', 'contribution'].map((name) => ({ name: `${name} ${k + 1}`, cells: [] })),
    );
    for (let row = 0; row < features.X.rows; row++) {
      const { contributions } = explainRow(row);
      for (const [k, [reasons, values]] of columns.entries()) {
        const own = contributions.at(k);
        reasons.cells.push(own ? reasonOf(own) : null);
        values.cells.push(own ? Number(own.value.toPrecision(6)) : null);
      }
    }
    return columns.flat();
  };
}
