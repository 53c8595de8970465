// `predict --plot`: the survival curves of the first rows.
import { invalid, show } from '../data/input.js';
import { saveCurves } from '../io/plot-file.js';
import type { SurvivalCurve } from '../io/survival-chart.js';
import type { Model, Survival } from '../model/model.js';
import { usage } from '../model/options/option-kinds.js';
import type { NewData } from '../model/prediction/new-data.js';
import { strataIn, stratumOf } from '../model/prediction/survival.js';
import { isTableData } from '../model/training/dataset.js';

const MOST_ROWS = 10;

export class RowCurves {
  readonly #survival: Survival;
  readonly #curves: SurvivalCurve[] = [];

  constructor(
    { survival, loss }: Model,
    private readonly path: string,
  ) {
    if (!survival)
      throw usage(`\`plot\` draws a Cox model's survival curves, but this model has the ${loss} loss; see svrg show`);
    this.#survival = survival;
  }

  /** A row is named by the first column that `keep` lists, or else by its number. */
  add(features: NewData, scores: Float64Array): void {
    const { strata, curves } = this.#survival;
    const cellAt = strata ? strataIn(features, strata) : undefined;
    const [kept] = (isTableData(features.data) && features.data.table.kept) || [];
    for (const [row, score] of scores.subarray(0, MOST_ROWS - this.#curves.length).entries()) {
      const name = kept ? `${kept.name} ${kept.cells[row]}` : `row ${this.#curves.length + 1}`;
      const baseline = curves.find(({ stratum }) => !cellAt || stratum === stratumOf(cellAt(row)));
      if (!baseline) throw invalid(`${name} is in a stratum that the model lacks: ${show(cellAt?.(row))}`);
      this.#curves.push({ name, baseline, risk: Math.exp(score) });
    }
  }

  save(): Promise<void> {
    return saveCurves(this.path, this.#survival, this.#curves);
  }
}
