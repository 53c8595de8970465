// How well margins fit their targets.
import type { Metrics } from '../model.js';
import { areasOf } from './auc.js';
import { ClassSums, meanOf } from './class-sums.js';
import { ErrorSums } from './error-sums.js';
import { KeptOutcomes, measuredHead, measuredOutcomes, type Outcomes } from './outcomes.js';
import type { Head } from './outputs.js';
import { SurvivalSums } from './survival-sums.js';

/** Measures rows that come block by block, in bounded memory. It keeps the arrays that it is given. */
export class Meter {
  readonly kept: KeptOutcomes;
  readonly #sums: ClassSums | ErrorSums | SurvivalSums;
  private readonly head: Head;

  constructor(given: Head, withConfusion = true) {
    const head = measuredHead(given);
    this.head = head;
    this.kept = new KeptOutcomes(head.outputs);
    this.#sums = head.classes
      ? new ClassSums(head, withConfusion)
      : new (head.loss === 'cox' ? SurvivalSums : ErrorSums)(head);
  }

  add(given: Outcomes): this {
    const outcomes = measuredOutcomes(given);
    this.#sums.add(outcomes);
    this.kept.add(outcomes);
    return this;
  }

  /** Those that are defined. The AUC and the concordance need a sort, so they can be left out. */
  metrics(withAuc = true): Metrics {
    const auc = withAuc && this.head.classes ? meanOf(areasOf(this.head, this.kept.all())) : undefined;
    const all = { accuracy: undefined, auc, ...this.#sums.metrics(withAuc) };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => Number.isFinite(value)));
  }

  confusion(): number[][] | undefined {
    return this.#sums instanceof ClassSums ? this.#sums.confusion() : undefined;
  }
}

export const measure = (head: Head, outcomes: Outcomes, withAuc = true): Metrics =>
  new Meter(head, false).add(outcomes).metrics(withAuc);
