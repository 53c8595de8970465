// Cox's negative log partial likelihood, in time that is linear in the rows. With risks r = share · eᶻ, a slot whose D events
// have the shares d adds  d/D · Σ log(others + a · tied) − Σ share · z,  where `tied` sums the risks of its events and `others`
// those of the other rows at risk. Efron's a takes the D values 1, 1 − 1/D, …, 1/D, and Breslow's is always 1.
import { exp } from '../../linalg/exp.js';
import { dot, scaleInto } from '../../linalg/vector.js';
import { conjugateBound, type Expansion, expander, type JointLoss, type Sample } from '../joint-loss.js';
import type { LossOptions } from './kinds.js';
import { type BySlot, RiskSets, type Units } from './risk-sets.js';

class PartialLikelihood {
  readonly sets: RiskSets;
  /** By row: 1 for an event that counts. */
  readonly observed: Uint8Array;
  /** By slot: how many terms it has, and the weight of each. */
  readonly terms: Int32Array;
  readonly weights: Float64Array;
  /** The least share of an event counts as a weight of 1, so that the loss is never negative. */
  readonly unit: number = 1;
  /** Room for a Hessian product. */
  readonly room: BySlot;
  readonly byRow: Float64Array;

  constructor(
    readonly sample: Sample,
    ties: LossOptions['ties'],
  ) {
    const { shares } = sample;
    const sets = new RiskSets(sample);
    const [terms, weights] = [new Int32Array(sets.slots), new Float64Array(sets.slots)];
    this.observed = new Uint8Array(shares.length);
    this.byRow = new Float64Array(shares.length);
    for (let t = 0; t < sets.events.length; t++) {
      const i = sets.events[t];
      this.observed[i] = 1;
      terms[sets.end[i]] = ties === 'breslow' ? 1 : terms[sets.end[i]] + 1;
      weights[sets.end[i]] += shares[i];
      if (shares[i] < this.unit) this.unit = shares[i];
    }
    for (let k = 0; k < terms.length; k++) if (terms[k] > 1) weights[k] /= terms[k];
    [this.sets, this.terms, this.weights, this.room] = [sets, terms, weights, sets.room()];
  }
}

export class CoxExpansion implements Expansion {
  value = 0;
  readonly curvatures: Float64Array;
  readonly #units: Units;
  #centre = 0;
  #pairing = 0;
  /** By row: eᶻ, in its units. */
  readonly #powers: Float64Array;
  /** By slot: the risks, and the step of the cumulative hazard. Under Efron's rule an event feels only a part of its own. */
  readonly #atRisk: BySlot;
  readonly #hazards: BySlot;

  constructor(private readonly likelihood: PartialLikelihood) {
    const { sets, observed } = likelihood;
    [this.curvatures, this.#powers] = [0, 1].map(() => new Float64Array(observed.length));
    this.#units = { levels: new Float64Array(sets.slots + 1), carries: new Float64Array(sets.slots + 1) };
    [this.#atRisk, this.#hazards] = [sets.room(), sets.room()];
  }

  moveTo(z: Float64Array): void {
    const { sets, sample } = this.likelihood;
    this.#centre = dot(z, sample.shares);
    sets.findUnits(z, this.#units);
    const ofEvents = this.#findPowers(z);
    sets.bySlot(this.#powers, this.#units, this.#atRisk);
    this.value = this.#findHazards() - ofEvents;
    sets.byRow(this.#hazards, this.#units, this.curvatures);
    this.#pairing = this.#differentiate(z);
    if (!Number.isFinite(this.value + this.#pairing)) this.value = Infinity;
  }

  /** Returns the events' Σ share · z, less their levels. */
  #findPowers(z: Float64Array): number {
    const [{ sets, sample, observed }, { levels }, powers] = [this.likelihood, this.#units, this.#powers];
    const [{ last }, { shares }] = [sets, sample];
    let total = 0;
    for (let i = 0; i < z.length; i++) {
      const x = z[i] - levels[last[i]];
      powers[i] = exp(x);
      if (x > -Infinity) total += observed[i] * shares[i] * x;
    }
    return total;
  }

  /** Returns the sum of the logarithms. Terms of the same weight share one, for as long as their product is in range. */
  #findHazards(): number {
    const [{ terms, weights, unit }, { others, tied }, hazards] = [this.likelihood, this.#atRisk, this.#hazards];
    const scale = 1 / unit;
    let total = 0;
    let product = 1;
    let weight = 0;
    for (let k = 0; k < terms.length; k++) {
      let whole = 0;
      let own = 0;
      for (let m = terms[k]; m > 0; m--) {
        const a = m === terms[k] ? 1 : m / terms[k];
        const risk = others[k] + a * tied[k];
        const hazard = weights[k] / risk;
        whole += hazard;
        own += a * hazard;
        const next = product * (risk * scale);
        if (weights[k] === weight && next > 1e-200 && next < 1e200) product = next;
        else {
          total += weight * Math.log(product);
          product = risk * scale;
          weight = weights[k];
        }
      }
      hazards.others[k] = whole;
      hazards.tied[k] = own;
    }
    return total + weight * Math.log(product);
  }

  /** Turns the rows' cumulative hazards into curvatures, and returns Σ shares · derivatives · margins. */
  #differentiate(z: Float64Array): number {
    const [{ sample, observed }, { curvatures }, powers] = [this.likelihood, this, this.#powers];
    const { shares } = sample;
    let pairing = 0;
    for (let i = 0; i < z.length; i++) {
      curvatures[i] *= powers[i];
      const derivative = curvatures[i] - observed[i];
      pairing += shares[i] * derivative * z[i];
      z[i] = derivative;
    }
    return pairing;
  }

  conjugate(scale: number): number {
    return conjugateBound(
      this.value,
      this.#pairing,
      scale,
      () => this.#nestedChiSquared(1 - scale) ?? this.#chiSquared(),
    );
  }

  /** Of moving each slot's chances to its own events. It grows with the rows. */
  #chiSquared(): number {
    const [{ sets, sample, weights }, { others, tied }] = [this.likelihood, this.#atRisk];
    return sets.events.reduce((total, i) => {
      const k = sets.end[i];
      return total + ((sample.shares[i] / weights[k]) * (others[k] + tied[k])) / this.#powers[i];
    }, 0);
  }

  /**
   * Where no row enters late, an event can gain its chance from all the slots that it has lived through. The least χ² of that
   * is uᵀH⁺u, which for nested risk sets is at most the events' Σ share / curvature. Efron's hazards cost a factor. No chance
   * falls by more than the `move` times its run's Σ hazard / cumulative hazard, and none may become negative.
   */
  #nestedChiSquared(move: number): number | undefined {
    const [{ sets, sample }, { others, tied }, { curvatures }] = [this.likelihood, this.#hazards, this];
    const [{ events }, { shares }, { carries }] = [sets, sample, this.#units];
    if (sets.late.length > 0) return undefined;
    let factor = 1;
    let fall = 0;
    for (let k = 0, cumulative = 0, own = 0; k < others.length; k++) {
      cumulative *= carries[k];
      if (cumulative === 0) own = 0;
      if (others[k] === 0) continue;
      cumulative += others[k];
      own += others[k] / cumulative;
      if (own > fall) fall = own;
      if (others[k] > factor * tied[k]) factor = others[k] / tied[k];
    }
    let total = 0;
    for (let t = 0; t < events.length; t++) total += shares[events[t]] * (1 / curvatures[events[t]] + factor - 1);
    return move * factor * fall <= 1 ? factor * total : undefined;
  }

  /** Each slot's step of the cumulative hazard. */
  get nuisance() {
    const [centre, steps, { levels }] = [this.#centre, this.#hazards.others, this.#units];
    const values = new Float64Array(steps.length);
    for (let k = 0, risk = 0; k < steps.length; k++) {
      if (k === 0 || levels[k] !== levels[k - 1]) risk = Math.exp(centre - levels[k]);
      if (steps[k] > 0) values[k] = steps[k] * risk;
    }
    return { centre, values };
  }

  /** Each slot's sums of risk · v. It overwrites `weighted`. */
  #weigh(v: Float64Array, weighted: Float64Array): BySlot {
    const powers = this.#powers;
    for (let i = 0; i < v.length; i++) weighted[i] = powers[i] * v[i];
    return this.likelihood.sets.bySlot(weighted, this.#units, this.likelihood.room);
  }

  /** Overwrites those sums with each slot's hazards, where each term is multiplied by its mean of v. */
  #weighHazards(sums: BySlot): BySlot {
    const [{ terms, weights }, { others, tied }] = [this.likelihood, this.#atRisk];
    for (let k = 0; k < terms.length; k++) {
      let whole = 0;
      let own = 0;
      for (let m = terms[k]; m > 0; m--) {
        const a = m === terms[k] ? 1 : m / terms[k];
        const inverse = 1 / (others[k] + a * tied[k]);
        const term = (sums.others[k] + a * sums.tied[k]) * inverse * (weights[k] * inverse);
        whole += term;
        own += a * term;
      }
      sums.others[k] = whole;
      sums.tied[k] = own;
    }
    return sums;
  }

  times(v: Float64Array): void {
    const [{ curvatures }, powers, means] = [this, this.#powers, this.likelihood.byRow];
    this.likelihood.sets.byRow(this.#weighHazards(this.#weigh(v, means)), this.#units, means);
    for (let i = 0; i < v.length; i++) v[i] = curvatures[i] * v[i] - powers[i] * means[i];
  }

  /** Overwrites a column with its score residuals, of which robust standard errors are made. */
  scoreResiduals(column: Float64Array): void {
    const [{ sets, terms, weights, byRow }, hazards] = [this.likelihood, this.#hazards];
    const { others, tied } = this.#weigh(column, byRow);
    const excess = Float64Array.from(sets.events, (i) => {
      const k = sets.end[i];
      return column[i] - (hazards.others[k] * others[k] + hazards.tied[k] * tied[k]) / (terms[k] * weights[k]);
    });
    this.times(column);
    scaleInto(column, column, -1);
    for (const [t, i] of sets.events.entries()) column[i] += excess[t];
  }
}

export function cox({ ties }: LossOptions): JointLoss {
  return (sample) => {
    const likelihood = new PartialLikelihood(sample, ties);
    return expander(() => new CoxExpansion(likelihood));
  };
}
