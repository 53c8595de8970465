// How well margins fit their targets.
import type { Metrics } from '../model.js';
import { areasOf } from './auc.js';
import { ClassSums, meanOf } from './class-sums.js';
import { ErrorSums } from './error-sums.js';
import { KeptOutcomes, type Outcomes } from './outcomes.js';
import type { Head } from './outputs.js';

/** Measures rows that come block by block, in bounded memory. It keeps the arrays that it is given. */
export class Meter {
  readonly kept: KeptOutcomes;
  readonly #sums: ClassSums | ErrorSums;

  constructor(
    private readonly head: Head,
    withConfusion = true,
  ) {
    this.kept = new KeptOutcomes(head.outputs);
    this.#sums = head.classes ? new ClassSums(head, withConfusion) : new ErrorSums(head);
  }

  add(outcomes: Outcomes): this {
    this.#sums.add(outcomes);
    this.kept.add(outcomes);
    return this;
  }

  /** Those that are defined. The AUC needs a sort, so it can be left out. */
  metrics(withAuc = true): Metrics {
    const auc = withAuc && this.head.classes ? meanOf(areasOf(this.head, this.kept.all())) : undefined;
    const all = { accuracy: undefined, auc, ...this.#sums.metrics() };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => Number.isFinite(value)));
  }

  confusion(): number[][] | undefined {
    return this.#sums instanceof ClassSums ? this.#sums.confusion() : undefined;
  }
}

export const measure = (head: Head, outcomes: Outcomes, withAuc = true): Metrics =>
  new Meter(head, false).add(outcomes).metrics(withAuc);
