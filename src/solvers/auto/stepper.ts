import { isExact } from '../../backends/backend.js';
import type { Instance, Run } from '../run.js';
import { chooseSteps, type Stage } from './choose-steps.js';
import { headStart, headStartRows } from './head-start.js';
import type { Iterate, Step } from './iterate.js';
import { LONG_STEP } from './proximal-newton.js';

/** Takes the kinds of step of some stages, one after the other. */
export class Stepper implements Step {
  #stages: Stage[];
  #step?: Step;

  /** `share` is the size of the instance's matrix relative to the whole one, which alone can be certified. */
  constructor(
    private readonly instance: Instance,
    private readonly run: Run,
    stages: Stage[],
    private readonly share = 1,
  ) {
    this.#stages = stages;
  }

  get kind(): string {
    return this.#stages[0].kind;
  }

  async step(iterate: Iterate, goal: number): Promise<Iterate> {
    const { instance, run, share } = this;
    const [stage] = this.#stages;
    const size = this.#mayStartAhead(iterate) ? headStartRows(instance) : undefined;
    if (size) {
      const stepOn = (sampled: Instance, part: number) => this.#open(stage, sampled, part);
      return headStart(instance, run, iterate, { size, share, stepOn });
    }
    this.#step ??= this.#open(stage, instance, share);
    const next = await this.#step.step(iterate, goal);
    if (this.#step.spent) this.#advance();
    return next;
  }

  refine(): void {
    if (this.#advance()) return;
    this.#step ??= this.#open(this.#stages[0], this.instance, this.share);
    this.#step.refine?.();
  }

  #mayStartAhead({ snapshot }: Iterate): boolean {
    const { epochs, newtonSteps, stride, settings } = this.run;
    const takesNewtonSteps = this.kind === 'newton-cg' || (this.kind === 'working-set' && !settings.epochsOnly);
    return takesNewtonSteps && epochs + newtonSteps === 0 && stride > LONG_STEP && isExact(snapshot);
  }

  #advance(): boolean {
    if (this.#stages.length === 1) return false;
    this.#stages = this.#stages.slice(1);
    this.#step = undefined;
    return true;
  }

  #open({ open, until }: Stage, instance: Instance, share: number): Step {
    const { run } = this;
    const stepOn = (reduced: Instance, start: Iterate, part: number) =>
      new Stepper(reduced, run, chooseSteps(reduced, start), share * part);
    return open({ instance, run, share, until, stepOn });
  }
}
