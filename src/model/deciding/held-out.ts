// What `cv` and `train` keep of their held-out rows: a classifier's confusion matrix, or a regression's intervals.
import { Random } from '../../data/random.js';
import { blocksOf, type Design } from '../../data/row-source.js';
import { someRows } from '../../data/subset.js';
import { gather, range } from '../../linalg/vector.js';
import { type Nuisance, sampleOf } from '../../problem/joint-loss.js';
import { addOffsets } from '../../problem/problem.js';
import type { Fold } from '../../solvers/path/folds.js';
import type { Metrics } from '../model.js';
import { thresholdsOf } from '../nuisance.js';
import type { CvOptions } from '../options/options.js';
import { meanOf } from '../prediction/class-sums.js';
import { KeptOutcomes, measuredHead, measuredOutcomes, type Outcomes } from '../prediction/outcomes.js';
import { classAt, type Head, isMulticlass, winner } from '../prediction/outputs.js';
import { marginsAt, rowLengths } from '../prediction/scores.js';
import { concordanceOf } from '../prediction/survival-sums.js';
import type { Training } from '../training/training.js';
import { learnIntervals } from './conformal.js';
import type { Intervals } from './error-profile.js';

export interface Findings {
  confusion?: number[][];
  intervals?: Intervals;
  /** Those that are too slow to measure at every fit. */
  metrics?: Metrics;
}

type Told = Pick<CvOptions, 'timeOrder' | 'normalizeRows'>;

/** Past this many classes, a confusion matrix would weigh on the model's file. */
const MOST_CLASSES = 100;
/** Intervals are learnt from a sample of about so many margins, but from no fewer rows than this. */
const SAMPLE = { margins: 12_000, leastRows: 4000 };
/** Of more margins than this, a listener gets a sample. */
const MOST_HEARD = 2 ** 18;

function countRivals(confusion: Float64Array[], { margins, targets, weights }: Outcomes, outputs: number): void {
  for (let row = 0; row < margins.length / outputs; row++)
    confusion[classAt(targets, row, outputs)][winner(margins, row, outputs)] += weights ? weights[row] : 1;
}

function countSides(
  [negatives, positives]: Float64Array[],
  { margins, targets, weights }: Outcomes,
  outputs: number,
): void {
  for (let row = 0, at = 0; at < margins.length; row++)
    for (let c = 0; c < outputs; c++, at++)
      (targets[at] > 0 ? positives : negatives)[margins[at] > 0 ? 1 : 0] += weights ? weights[row] : 1;
}

/** Gathers the held-out rows of one model, part by part. */
export class Finder {
  readonly #kept: KeptOutcomes;
  readonly #confusion?: Float64Array[];

  /** Of a Cox model, whose scores compare only within one fit. */
  readonly #parts: Outcomes[] = [];
  private readonly head: Head;

  constructor(
    given: Head,
    private readonly hear?: Training['onHeldOut'],
  ) {
    const head = measuredHead(given);
    this.head = head;
    const length = head.classes?.length ?? Infinity;
    this.#kept = new KeptOutcomes(head.outputs, head.classes ? MOST_HEARD : Infinity);
    if (length <= MOST_CLASSES) this.#confusion = Array.from({ length }, () => new Float64Array(length));
  }

  add(given: Outcomes): this {
    const outcomes = measuredOutcomes(given);
    if (this.head.loss === 'cox') this.#parts.push(outcomes);
    const [confusion, { outputs, classes }] = [this.#confusion, this.head];
    if (!classes || this.hear) this.#kept.add(outcomes);
    if (confusion) (isMulticlass(this.head) ? countRivals : countSides)(confusion, outcomes, outputs);
    return this;
  }

  findings({ timeOrder }: Told): Findings {
    this.hear?.(this.#kept.all());
    if (this.#parts.length > 0) {
      const concordance = meanOf(this.#parts.map((part) => concordanceOf(part.margins, sampleOf(part))));
      return Number.isNaN(concordance) ? {} : { metrics: { concordance } };
    }
    if (!this.head.classes) return { intervals: learnIntervals(this.head, this.#kept.all(), timeOrder !== undefined) };
    return this.#confusion ? { confusion: this.#confusion.map((row) => Array.from(row)) } : {};
  }
}

type Part = Pick<Fold, 'heldOut'> & Partial<Pick<Fold, 'scoring'>>;

/** The rows of a part that are kept. `places` has theirs among the part's own, unless all are kept. */
interface Sample extends Omit<Outcomes, 'margins'> {
  list: Int32Array;
  places?: Int32Array;
}

/** The same for each fit along a cross-validation's path, until one is chosen. */
export class HeldOutRows {
  readonly #samples = new Map<Part, Sample>();
  readonly #fits: { finder: Finder; waiting: { sample: Sample; point: Float64Array; X: Design }[] }[] = [];

  constructor(
    private readonly training: Training,
    private readonly parts: Part[],
  ) {}

  #sampleOf(part: Part): Sample {
    if (this.#samples.size === 0) {
      const { outputs, classes, values } = this.training.targets;
      const total = this.parts.reduce((rows, { heldOut }) => rows + heldOut.length, 0);
      const share = classes ? 1 : Math.max(SAMPLE.margins / outputs, SAMPLE.leastRows) / total;
      const random = new Random(0);
      for (const each of this.parts) {
        const { heldOut, scoring } = each;
        const places = share < 1 ? range(heldOut.length).filter(() => random.uniform() < share) : undefined;
        const list = places?.map((k) => heldOut[k]) ?? heldOut;
        const weights = scoring && places ? gather(scoring, places) : scoring;
        this.#samples.set(each, { places, list, targets: gather(values, list, outputs), weights });
      }
    }
    return this.#samples.get(part) as Sample;
  }

  #at(place: number) {
    const { loss, targets, onHeldOut } = this.training;
    this.#fits[place] ??= { finder: new Finder({ ...targets, loss }, onHeldOut), waiting: [] };
    return this.#fits[place];
  }

  #count(place: number, { list, targets, weights }: Sample, margins: Float64Array, nuisance?: Nuisance): void {
    const {
      offsets,
      targets: { outputs },
    } = this.training;
    this.#at(place).finder.add({
      margins: addOffsets(margins, outputs, offsets, { list }),
      targets,
      weights,
      thresholds: thresholdsOf(this.training.loss, nuisance),
    });
  }

  /** Takes the margins of a part's rows, without offsets; or a point on X, which is multiplied out only if it is chosen. */
  add(
    place: number,
    part: Part,
    fit: { margins: Float64Array; nuisance?: Nuisance } | { point: Float64Array },
    X = this.training.X,
  ): void {
    const [sample, { outputs }] = [this.#sampleOf(part), this.training.targets];
    if ('point' in fit) this.#at(place).waiting.push({ sample, point: fit.point, X });
    else
      this.#count(
        place,
        sample,
        sample.places ? gather(fit.margins, sample.places, outputs) : fit.margins.slice(),
        fit.nuisance,
      );
  }

  async findings(place: number, options: Told): Promise<Findings> {
    const { finder, waiting } = this.#at(place);
    for (const { sample, point, X } of waiting.splice(0))
      this.#count(place, sample, await marginsOfRows(X, sample.list, point, options.normalizeRows));
    return finder.findings(options);
  }
}

/** A point's margins on some rows, which must ascend. */
export async function marginsOfRows(X: Design, list: Int32Array, point: Float64Array, normalizeRows?: boolean) {
  const outputs = point.length / (X.cols + 1);
  const margins = new Float64Array(list.length * outputs);
  for await (const { block, first } of blocksOf(someRows(X, list)))
    margins.set(marginsAt(block, point, outputs, normalizeRows ? rowLengths(block) : undefined), first * outputs);
  return margins;
}
