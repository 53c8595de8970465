// The search for a model's terms and their strengths, on some rows, checked on others.
import type { Pacer } from '../../compute/pacer.js';
import type { Loss } from '../../problem/loss.js';
import { Corner } from '../../problem/losses/corner.js';
import type { Settings } from '../../solvers/report.js';
import type { SessionOptions } from '../../solvers/session.js';
import type { TrainProgress } from '../options/options.js';
import { background } from './background.js';
import { type Candidate, partsOf } from './candidates.js';
import { type Fit, layersOf, type Part, type Rows, weightsByKey, withPrecisions } from './design.js';
import { type Chosen, grow } from './growth.js';
import { type Noise, noiseOf, rounded } from './residuals.js';

/** The first rounds have no pairs. Those with pairs go on while each gains enough. */
const ROUNDS = { curves: 2, pairs: 6, gain: 5e-3 };
/** Strengths are tried at multiples of this ratio, up to so many in one direction, while each gains enough. */
const LADDER = { ratio: 4, rungs: 10, gain: 1e-3 };

type Stage = TrainProgress['stage'];

export interface Context {
  readonly pacer: Pacer;
  readonly where: SessionOptions;
  readonly settings: Settings;
  /** Those of the final fit. */
  readonly allRows: number;
  onFit(stage: Stage, fit: Fit): void;
  /** Whether another fit may be started. */
  hasTime(): boolean;
}

export interface Scored extends Fit {
  /** On the checking rows: its loss, and that of an intercept alone. */
  readonly loss: number;
  readonly trivial: number;
  /** The layers that the evidence chose. */
  readonly found: Chosen[];
}

/** A gain is measured against the geometric mean of the loss that is left, and of all that there was to remove. */
const improves = (next: Scored, { loss, trivial }: Scored, gain: number) =>
  loss - next.loss > gain * Math.sqrt(loss * trivial);

const freedomOf = ({ found }: Scored) => found.reduce((sum, { freedom }) => sum + freedom, 0);
const ridgesOf = ({ parts }: Fit) => parts.filter(({ isRidge }) => isRidge);

export class Search {
  constructor(
    public training: Rows,
    readonly checking: Rows,
    readonly context: Context,
  ) {}

  under(loss: Loss): Search {
    return new Search(this.training.under(loss), this.checking.under(loss), this.context);
  }

  /** The best intercepts. */
  async constant(): Promise<Scored> {
    const { training, checking } = this;
    const empty = {
      kind: 'one-hot' as const,
      width: 1,
      places: new Int32Array(training.list[training.list.length - 1] + 1).fill(-1),
    };
    const parts = [{ features: [empty], layers: [{ key: '', width: 1, precision: 1 }] }];
    const { point, nuisance } = await training.withFits(parts, this.context, (fit) => fit(parts));
    const fit = { parts: [], point: point.subarray(-training.outcomes.outputs), nuisance };
    const loss = await checking.lossOf(fit);
    return { ...fit, loss, trivial: loss, found: [] };
  }

  async #fit(parts: Part[], from: Scored, found: Chosen[]): Promise<Scored> {
    const fit = await this.training.withFits(parts, this.context, (fit) => fit(parts, from));
    const loss = await this.checking.lossOf(fit);
    this.context.onFit(found.some(({ candidate }) => candidate.isPair) ? 'pairs' : 'curves', fit);
    return { ...from, ...fit, loss, found };
  }

  /** From here on a corner is rounded to suit this fit. The checking rows keep the loss as it was given. */
  async noiseAt(fit: Scored): Promise<Noise> {
    const margins = await this.training.marginsOf(fit);
    const { loss } = this.checking.outcomes;
    if (loss instanceof Corner) this.training = this.training.under(rounded(loss, this.training.outcomes, margins));
    const { outcomes } = this.training;
    return noiseOf(outcomes, margins, freedomOf(fit) / outcomes.outputs);
  }

  /** Estimates the candidates' strengths anew from a fit, and fits them. */
  async round(from: Scored, candidates: Candidate[], mostPairs: number): Promise<Scored> {
    const noise = await this.noiseAt(from);
    const found = await this.context.pacer.run(grow(candidates, noise, weightsByKey(from, noise.outputs), mostPairs));
    const precisions = new Map(found.map(({ key, variance }) => [key, noise.curvature / Math.max(variance, 1e-9)]));
    return this.#fit([...partsOf(candidates, precisions), ...ridgesOf(from)], from, found);
  }

  async curves(from: Scored, candidates: Candidate[]): Promise<Scored> {
    let fit = from;
    for (let round = 0; round < ROUNDS.curves && (round === 0 || this.context.hasTime()); round++)
      fit = await this.round(fit, candidates, 0);
    return fit;
  }

  async pairs(from: Scored, candidates: Candidate[], mostPairs: number): Promise<Scored> {
    const isListed = candidates.some(({ isWanted }) => isWanted);
    // A pair that the user has listed stays, whatever the checking rows say.
    let fit = isListed ? await this.round(from, candidates, mostPairs) : from;
    for (let round = 0; round < ROUNDS.pairs && this.context.hasTime(); round++) {
      const [last, next] = [fit, await this.round(fit, candidates, mostPairs)];
      if (next.loss < last.loss) fit = next;
      if (!improves(next, last, ROUNDS.gain)) break;
    }
    return fit;
  }

  /** Adds the background, if the checking rows gain from it. */
  async fillIn(from: Scored, candidates: Candidate[], mostPairs: number): Promise<Scored> {
    const variances = background(candidates, from.found, await this.noiseAt(from), {
      mostPairs,
      allRows: this.context.allRows,
    });
    const own = new Map(layersOf(from.parts).map(({ key, precision }) => [key, precision]));
    const parts = [...partsOf(candidates, new Map([...variances, ...own])), ...ridgesOf(from)];
    const partsAt = (factor: number) =>
      withPrecisions(parts, ({ key }) => 1 / (1 / (own.get(key) ?? Infinity) + (variances.get(key) ?? 0) / factor));
    const filled = await this.tune('background', from, partsAt);
    return improves(filled, from, LADDER.gain) ? filled : from;
  }

  /** Finds the factor in some precisions that suits the checking rows, to within a parabola through the best three. */
  tune(stage: Stage, from: Scored, partsAt: (factor: number) => Part[]): Promise<Scored> {
    return this.training.withFits(partsAt(1), this.context, async (solve) => {
      const tried = new Map<number, Scored>();
      const tryAt = async (rung: number, start: Fit) => {
        const fit = await solve(partsAt(LADDER.ratio ** rung), start);
        const scored = { ...from, ...fit, loss: await this.checking.lossOf(fit) };
        this.context.onFit(stage, fit);
        tried.set(rung, scored);
        return scored;
      };
      let [rung, best] = [0, await tryAt(0, from)];
      // Where the first try is worse than going without, weaker priors would be worse still.
      for (const step of best.loss > from.loss && stage === 'background' ? [1] : [-1, 1]) {
        while (!tried.has(rung + step) && Math.abs(rung) < LADDER.rungs && this.context.hasTime()) {
          const next = await tryAt(rung + step, best);
          if (!improves(next, best, LADDER.gain)) break;
          [rung, best] = [rung + step, next];
        }
      }
      const [below, above] = [-1, 1].map((step) => tried.get(rung + step)?.loss ?? Number.NaN);
      const shift = Math.max(Math.min((below - above) / Math.abs(below + above - 2 * best.loss) / 2 || 0, 0.5), -0.5);
      return { ...best, parts: partsAt(LADDER.ratio ** (rung + shift)) };
    });
  }
}
