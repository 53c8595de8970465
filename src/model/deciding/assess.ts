// How good a model's decisions are, on rows that may come block by block.
import { sum } from '../../linalg/vector.js';
import type { Metrics, Model } from '../model.js';
import { number, type OptionSpec, usage } from '../options/option-kinds.js';
import { ClassSums } from '../prediction/class-sums.js';
import type { KeptOutcomes, Outcomes } from '../prediction/outcomes.js';
import {
  classAt,
  type Head,
  hasProbabilities,
  headOf,
  isMulticlass,
  logProbabilities,
  logProbabilityOf,
} from '../prediction/outputs.js';
import {
  type BestThreshold,
  bestThreshold,
  Calibration,
  type CalibrationBin,
  type Claims,
  claimsOf,
} from './calibration.js';
import { checkDecision } from './decide.js';
import { intervalAt, USUAL_LEVEL } from './intervals.js';
import { type PredictOptions, predictOptions } from './options.js';

export interface EvaluateOptions extends Pick<PredictOptions, 'level' | 'threshold' | 'top'> {
  /** Of two classes: how many false alarms cost as much as one missed positive. It asks for `bestThreshold`. */
  costRatio?: number;
}

export function evaluateOptions(): Record<keyof EvaluateOptions, OptionSpec> {
  const { level, threshold, top } = predictOptions();
  const ratio = number('a number above 0', (it) => it > 0 && it < Infinity);
  const help = 'find the best threshold, if a missed positive costs so many false alarms';
  return { level, threshold, top, costRatio: [ratio, 'ratio', help] };
}

export interface Assessment {
  /** Of a model with probabilities: the positive class's, or of more than two classes the likeliest one's. */
  calibration?: CalibrationBin[];
  /** Given `costRatio`: the threshold that costs least on these rows. */
  bestThreshold?: BestThreshold;
  /** Given `threshold`: the share of the rows that get a class, and the measures on those rows. */
  atThreshold?: { threshold: number; answered: number; confusion?: number[][] } & Pick<
    Metrics,
    'accuracy' | 'precision' | 'recall' | 'f1'
  >;
  /** Given `top`: the share of the rows whose class is among those listed. */
  topAccuracy?: number;
  /** Of a model with intervals: the share of the targets that lie within theirs, and the mean width. */
  intervals?: { level: number; coverage: number; width: number };
}

/** Measures one thing. `claims` are those of the same rows. */
interface Gauge {
  add?(outcomes: Outcomes, claims: () => Claims): void;
  read(kept: KeptOutcomes): Assessment;
}

const weightOf = ({ margins, weights }: Outcomes, { outputs }: Head) =>
  weights ? sum(weights) : margins.length / outputs;

function calibrationGauge(): Gauge {
  const calibration = new Calibration();
  return { add: (_, claims) => calibration.add(claims()), read: () => ({ calibration: calibration.bins() }) };
}

function thresholdGauge(head: Head, threshold: number): Gauge {
  const sums = new ClassSums(head, true);
  let [total, answered] = [0, 0];
  return {
    add(outcomes, claims) {
      const reaches = claims().probabilities.map((probability) => Number(probability >= threshold));
      // A two-class softmax has an output for each class, of which the second is the positive one.
      const sideAt = (_: number, at: number) => (isMulticlass(head) ? (at % 2) * reaches[at >> 1] : reaches[at]);
      const decided =
        head.classes?.length === 2
          ? { ...outcomes, margins: outcomes.margins.map(sideAt) }
          : { ...outcomes, weights: reaches.map((it, row) => it * (outcomes.weights?.[row] ?? 1)) };
      sums.add(decided);
      total += weightOf(outcomes, head);
      answered += weightOf(decided, head);
    },
    read() {
      const defined = Object.entries(sums.metrics()).filter(([name, it]) => name !== 'logLoss' && Number.isFinite(it));
      const confusion = sums.confusion();
      return {
        atThreshold: {
          threshold,
          answered: answered / total,
          ...Object.fromEntries(defined),
          ...(confusion && { confusion }),
        },
      };
    },
  };
}

function topGauge(head: Head, top: number, threshold = 0): Gauge {
  let [total, listed] = [0, 0];
  return {
    add(outcomes) {
      const { margins, targets, weights } = outcomes;
      const { outputs, loss } = head;
      const logs = outputs > 1 && threshold > 0 ? logProbabilities(head, margins) : undefined;
      total += weightOf(outcomes, head);
      for (let row = 0; row < margins.length / outputs; row++) {
        const truth = outputs > 1 ? classAt(targets, row, outputs) : targets[row] === 0 ? -1 : Number(targets[row] > 0);
        const scores = outputs > 1 ? margins.subarray(row * outputs, (row + 1) * outputs) : [0, margins[row]];
        let ahead = 0;
        for (let c = 0; c < scores.length; c++) ahead += Number((scores[c] - scores[truth] || truth - c) > 0);
        const log = logs ? logs[row * outputs + truth] : logProbabilityOf(loss)(targets[row] * margins[row]);
        if (truth >= 0 && ahead < top && (!threshold || Math.exp(log) >= threshold)) listed += weights?.[row] ?? 1;
      }
    },
    read: () => ({ topAccuracy: Math.min(listed / total, 1) }),
  };
}

function coverageGauge(model: Model, level: number): Gauge {
  const [around, outputs] = [intervalAt(model, level), model.weights.length];
  let [total, covered, widths] = [0, 0, 0];
  return {
    add({ margins, targets, weights }) {
      for (let at = 0; at < margins.length; at++) {
        const weight = weights?.[Math.floor(at / outputs)] ?? 1;
        if (weight === 0) continue;
        const [lower, upper] = around(margins[at], at % outputs);
        total += weight;
        covered += weight * Number(targets[at] >= lower && targets[at] <= upper);
        widths += weight * (upper - lower);
      }
    },
    read: () => ({ intervals: { level, coverage: covered / total, width: widths / total } }),
  };
}

function costGauge(head: Head, costRatio: number): Gauge {
  if (head.classes?.length !== 2)
    throw usage(
      `\`costRatio\` is for two classes, but the model ${head.classes ? `has ${head.classes.length}` : 'predicts numbers'}`,
    );
  if (!hasProbabilities(head.loss))
    throw usage(`the ${head.loss} loss gives no probabilities for \`costRatio\`; fit with the logistic loss`);
  return { read: (kept) => ({ bestThreshold: bestThreshold(claimsOf(head, kept.all()), costRatio) }) };
}

/** Refuses at once the options that the model cannot serve. */
export class Assessor {
  readonly #head: Head;
  readonly #gauges: Gauge[];

  constructor(model: Model, { level, threshold, top, costRatio }: EvaluateOptions) {
    checkDecision(model, { threshold, top });
    const head = headOf(model);
    const hasIntervals = level !== undefined || (model.intervals?.levels.at(-1) ?? 0) >= USUAL_LEVEL;
    this.#head = head;
    this.#gauges = [
      hasProbabilities(model.loss) && calibrationGauge(),
      costRatio !== undefined && costGauge(head, costRatio),
      threshold !== undefined && top === undefined && thresholdGauge(head, threshold),
      top !== undefined && topGauge(head, top, threshold),
      hasIntervals && coverageGauge(model, level ?? USUAL_LEVEL),
    ].filter((gauge) => gauge !== false);
  }

  add(outcomes: Outcomes): void {
    let claims: Claims | undefined;
    const claimed = () => {
      claims ??= claimsOf(this.#head, outcomes);
      return claims;
    };
    for (const gauge of this.#gauges) gauge.add?.(outcomes, claimed);
  }

  result(kept: KeptOutcomes): Assessment {
    return Object.assign({}, ...this.#gauges.map((gauge) => gauge.read(kept)));
  }
}
