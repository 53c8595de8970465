// What a model keeps of its held-out errors. docs/deciding.md has the method.

/** One target's errors, each divided by the prediction to the `power`. */
export interface ErrorProfile {
  power: number;
  /** Ascending, and at each the errors' centre and their scales below and above it. */
  scores: number[];
  centres: number[];
  below: number[];
  above: number[];
  /** Present if no target was negative: at each score, the share of the targets that were zero. */
  zeros?: number[];
  /** At each level, the ends of the interval, in scales from the centre. */
  lower: number[];
  upper: number[];
}

export interface Intervals {
  /** How many held-out rows there were; under weights, how many of equal weight would tell as much. */
  rows: number;
  /** Ascending from 0, to the most that the rows support. */
  levels: number[];
  outputs: ErrorProfile[];
}

const areNumbers = (list: unknown, { length }: unknown[]) =>
  Array.isArray(list) && list.length === length && list.every(Number.isFinite);

/** Whether a model's field is whole. One that had too few rows has no levels, and needs nothing else. */
export function isIntervals(value: unknown, targets: number): boolean {
  const { levels, outputs }: Intervals = Object(value);
  const isProfile = ({ power, scores, centres, below, above, zeros = scores, lower, upper }: ErrorProfile) =>
    Number.isFinite(power) &&
    scores?.length > 0 &&
    [scores, centres, below, above, zeros].every((list) => areNumbers(list, scores)) &&
    [levels, lower, upper].every((list) => areNumbers(list, levels));
  return (
    Array.isArray(levels) &&
    Array.isArray(outputs) &&
    outputs.length === (levels.length && targets) &&
    outputs.every((it) => isProfile(Object(it)))
  );
}
