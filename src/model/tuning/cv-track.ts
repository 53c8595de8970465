import type { Design } from '../../data/row-source.js';
import { gather, sum } from '../../linalg/vector.js';
import { addOffsets } from '../../problem/problem.js';
import type { Fold, FoldPoint, FoldTrack } from '../../solvers/path/folds.js';
import type { Start } from '../../solvers/session.js';
import type { Metrics } from '../model.js';
import { thresholdsOf } from '../nuisance.js';
import { fromErrors, Spread } from '../prediction/error-sums.js';
import { measure } from '../prediction/metrics.js';
import { hasProbabilities } from '../prediction/outputs.js';
import type { Training } from '../training/training.js';
import { errorOf, type FoldScores, isCounted, type Metric } from './cv-curve.js';
import type { Sweep } from './sweep.js';

interface Judging {
  whole: Training;
  sweep: Sweep;
  metric: Metric;
}

/** A fold's way along the values. */
export class Track implements FoldTrack, FoldScores {
  readonly weight: number;
  readonly metrics: FoldScores['metrics'] = [];
  readonly nonzeros: number[] = [];
  end?: Start;
  /** The matrix that it has learnt for itself, while it is followed. */
  X?: Design;
  #targets?: Float64Array;
  #variances?: Float64Array;

  constructor(
    private readonly judging: Judging,
    readonly fold: Fold,
    private readonly hear: (track: Track, point: FoldPoint) => void,
  ) {
    this.weight = sum(fold.scoring);
  }

  get next(): number {
    return this.metrics.length;
  }

  #metricsOf(point: FoldPoint): Metrics {
    const { whole, metric, sweep } = this.judging;
    const { loss, offsets } = whole;
    const { outputs, classes } = whole.targets;
    if ('means' in point && classes)
      return {
        accuracy: Math.min(point.means.accuracy, 1),
        ...(hasProbabilities(loss) && { logLoss: point.means.loss }),
      };
    this.#targets ??= gather(whole.targets.values, this.fold.heldOut, outputs);
    const rows = { targets: this.#targets, weights: this.fold.scoring };
    if ('margins' in point) {
      const margins = offsets
        ? addOffsets(point.margins.slice(), outputs, offsets, { list: this.fold.heldOut })
        : point.margins;
      const outcomes = { ...rows, margins, thresholds: thresholdsOf(loss, point.nuisance) };
      return measure(
        { loss, outputs, classes, options: sweep.options },
        outcomes,
        isCounted(metric) && metric !== 'accuracy',
      );
    }
    this.#variances ??= new Spread(outputs).add(rows).variances();
    return fromErrors('errors' in point ? point.errors : Float64Array.of(2 * point.means.loss), this.#variances);
  }

  /** Zero before the first value. */
  errorAt(place: number): number {
    const { metric } = this.judging;
    return place < 0 ? 0 : errorOf(metric, this.metrics[place][metric] ?? Number.NaN);
  }

  add(point: FoldPoint): void {
    this.metrics.push(this.#metricsOf(point));
    this.nonzeros.push(point.nonzeros);
    this.hear(this, point);
  }
}
