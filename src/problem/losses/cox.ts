// Cox's negative log partial likelihood, in time that is linear in the rows. With risks r = share · eᶻ, a slot whose D events
// have the shares d adds  d/D · Σ log(others + a · tied) − Σ share · z,  where `tied` sums the risks of its events and `others`
// those of the other rows at risk. Efron's a takes the D values 1, 1 − 1/D, …, 1/D, and Breslow's is always 1.
import { dot } from '../../linalg/vector.js';
import { conjugateBound, type Expansion, jointLoss, type Sample } from '../joint-loss.js';
import type { Loss } from '../loss.js';
import type { LossOptions } from './kinds.js';
import { RiskSets } from './risk-sets.js';

/** The greatest exponent of a risk. */
const REACH = 300;

class PartialLikelihood {
  readonly sets: RiskSets;
  /** By slot: the shares of its events, and how many terms it has. */
  readonly deaths: Float64Array;
  readonly terms: Float64Array;
  /** The least share of an event counts as a weight of 1, so that the loss is never negative. */
  readonly unit: number;
  /** Room by slot. */
  readonly others: Float64Array;
  readonly tied: Float64Array;

  constructor(
    readonly sample: Sample,
    ties: LossOptions['ties'],
  ) {
    const { shares } = sample;
    this.sets = new RiskSets(sample);
    const room = () => new Float64Array(this.sets.slots);
    this.deaths = this.sets.byEvent(shares, room());
    this.terms = this.sets.byEvent(shares.map(Math.sign), room());
    if (ties === 'breslow') this.terms = this.terms.map(Math.sign);
    this.unit = this.sets.events.reduce((least, i) => Math.min(least, shares[i]), 1);
    [this.others, this.tied] = [room(), room()];
  }
}

/** What is taken from the margins, so that their risks are in range. */
function shiftFor(z: Float64Array, shares: Float64Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < z.length; i++) {
    if (shares[i] > 0 && z[i] < least) least = z[i];
    if (shares[i] > 0 && z[i] > most) most = z[i];
  }
  return most - Math.min((most - least) / 2, REACH);
}

export class CoxExpansion implements Expansion {
  value = 0;
  readonly curvatures: Float64Array;
  readonly conjugate: Expansion['conjugate'];
  readonly #shift: number;
  readonly #centre: number;
  readonly #risks: Float64Array;
  /** By slot: the inverse of its whole risk, and with a term's weight w and part p of that risk, Σ w/p. */
  readonly #inverses: Float64Array;
  readonly #hazards: Float64Array;
  /** Then Σ w a/p, and Σ w/p², Σ w a/p² and Σ w a²/p². */
  readonly #moments: Float64Array;

  constructor(
    private readonly likelihood: PartialLikelihood,
    z: Float64Array,
  ) {
    const { sets, sample, others, tied } = likelihood;
    const { shares } = sample;
    this.#shift = shiftFor(z, shares);
    this.#centre = dot(z, shares);
    this.#risks = new Float64Array(z.length);
    this.#inverses = new Float64Array(sets.slots);
    this.#hazards = new Float64Array(sets.slots);
    this.#moments = new Float64Array(4 * sets.slots);
    this.curvatures = new Float64Array(z.length);
    this.#findRisks(z);
    sets.bySlot(this.#risks, others);
    sets.byEvent(this.#risks, tied);
    this.#addTerms();
    sets.byRow(others, this.curvatures);
    const chiSquared = this.#addEvents(z);
    const pairing = this.#differentiate(z);
    if (!Number.isFinite(this.value + pairing)) this.value = Infinity;
    this.conjugate = conjugateBound(this.value, pairing, chiSquared);
  }

  #findRisks(z: Float64Array): void {
    const [{ shares }, risks, shift] = [this.likelihood.sample, this.#risks, this.#shift];
    for (let i = 0; i < z.length; i++) if (shares[i] > 0) risks[i] = shares[i] * Math.exp(z[i] - shift);
  }

  /** Leaves each slot's hazard in `others`, and Σ w p/a in `tied`. */
  #addTerms(): void {
    const { deaths, terms, others, tied, unit } = this.likelihood;
    const [inverses, hazards, moments] = [this.#inverses, this.#hazards, this.#moments];
    let [value, lost] = [0, 0];
    for (let k = 0; k < deaths.length; k++) {
      const count = terms[k];
      const whole = others[k] + tied[k];
      const inverse = count > 0 ? 1 / whole : 0;
      const w = deaths[k] / count;
      let [logs, hazard, spread] = [0, 0, 0];
      for (let m = count; m > 0; m--) {
        const a = m / count;
        const part = m === count ? 1 : (others[k] + a * tied[k]) * inverse;
        const ratio = w / part;
        logs += w * Math.log((part * whole) / unit);
        hazard += ratio;
        spread += (w * part) / a;
        moments[4 * k] += ratio * a;
        moments[4 * k + 1] += ratio / part;
        moments[4 * k + 2] += (ratio / part) * a;
        moments[4 * k + 3] += (ratio / part) * a * a;
      }
      inverses[k] = inverse;
      hazards[k] = hazard;
      others[k] = hazard * inverse;
      tied[k] = spread * whole;
      // Kahan's sum, since a line search compares the last digits.
      const next = value + (logs - lost);
      lost = next - value - (logs - lost);
      value = next;
    }
    this.value = value;
  }

  /** Gives each event its own slot's hazard, and returns the χ² of the events against the fitted chances. */
  #addEvents(z: Float64Array): number {
    const { sets, sample, deaths, tied } = this.likelihood;
    const [{ events, end }, { shares }] = [sets, sample];
    const [{ curvatures }, risks, inverses, moments] = [this, this.#risks, this.#inverses, this.#moments];
    let [margins, chiSquared] = [0, 0];
    for (let t = 0; t < events.length; t++) {
      const i = events[t];
      const k = end[i];
      curvatures[i] += moments[4 * k] * inverses[k];
      margins += shares[i] * (z[i] - this.#shift);
      chiSquared += ((shares[i] / deaths[k]) ** 2 * tied[k]) / risks[i] - shares[i];
    }
    this.value -= margins;
    return chiSquared;
  }

  /** Turns the rows' cumulative hazards into curvatures, and returns Σ shares · derivatives · margins. */
  #differentiate(z: Float64Array): number {
    const [{ targets, shares }, { curvatures }, risks] = [this.likelihood.sample, this, this.#risks];
    let pairing = 0;
    for (let i = 0; i < z.length; i++) {
      curvatures[i] = shares[i] > 0 ? (curvatures[i] * risks[i]) / shares[i] : 0;
      const derivative = shares[i] > 0 ? curvatures[i] - Number(targets[i] > 0) : 0;
      pairing += shares[i] * derivative * z[i];
      z[i] = derivative;
    }
    return pairing;
  }

  /** Each slot's step of the cumulative hazard. */
  get nuisance() {
    const [centre, inverses] = [this.#centre, this.#inverses];
    const risk = Math.exp(centre - this.#shift);
    return { centre, values: this.#hazards.map((hazard, k) => hazard * inverses[k] * risk) };
  }

  /** Sums risk · v over each slot's `others` and `tied`, as parts of its whole risk. Returns the room that it used. */
  #weigh(v: Float64Array): Float64Array {
    const [{ sets, others, tied }, risks, inverses] = [this.likelihood, this.#risks, this.#inverses];
    const weighted = new Float64Array(v.length);
    for (let i = 0; i < v.length; i++) weighted[i] = risks[i] * v[i];
    sets.bySlot(weighted, others);
    sets.byEvent(weighted, tied);
    for (let k = 0; k < sets.slots; k++) {
      others[k] *= inverses[k];
      tied[k] *= inverses[k];
    }
    return weighted;
  }

  times(v: Float64Array): void {
    const { sets, sample, others, tied } = this.likelihood;
    const [{ events, end }, { shares }] = [sets, sample];
    const [{ curvatures }, risks, inverses, moments] = [this, this.#risks, this.#inverses, this.#moments];
    const means = this.#weigh(v);
    for (let k = 0; k < sets.slots; k++) {
      const ofOthers = moments[4 * k + 1] * others[k] + moments[4 * k + 2] * tied[k];
      tied[k] = (moments[4 * k + 2] * others[k] + moments[4 * k + 3] * tied[k]) * inverses[k];
      others[k] = ofOthers * inverses[k];
    }
    sets.byRow(others, means);
    for (let t = 0; t < events.length; t++) means[events[t]] += tied[end[events[t]]];
    for (let i = 0; i < v.length; i++)
      v[i] = shares[i] > 0 ? curvatures[i] * v[i] - (risks[i] * means[i]) / shares[i] : 0;
  }

  /** Overwrites a column with its score residuals, of which robust standard errors are made. */
  scoreResiduals(column: Float64Array): void {
    const { sets, deaths, others, tied } = this.likelihood;
    this.#weigh(column);
    const excess = Float64Array.from(sets.events, (i) => {
      const k = sets.end[i];
      return column[i] - (this.#hazards[k] * others[k] + this.#moments[4 * k] * tied[k]) / deaths[k];
    });
    this.times(column);
    for (let i = 0; i < column.length; i++) column[i] = -column[i];
    for (const [t, i] of sets.events.entries()) column[i] += excess[t];
  }
}

export function cox({ ties }: LossOptions): Loss {
  const loss = jointLoss('cox', 1, (sample) => {
    const likelihood = new PartialLikelihood(sample, ties);
    return (margins) => new CoxExpansion(likelihood, margins);
  });
  return { ...loss, metric: { name: 'deviance', factor: 2 } };
}
