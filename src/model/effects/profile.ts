// What a model keeps of its training rows, so that it can be explained without them. docs/model-file.md describes each field.
import { invalid } from '../../data/input.js';
import { areNumbers } from '../../tables/encoders/encoder.js';

/** A number that enters as a straight line. */
export type LineProfile = [name: string, mean: number, deviation: number, least: number, most: number];

export interface TermProfile {
  name: string;
  /** The standard deviation of its contribution, and for each output the mean that is taken from that. */
  importance: number;
  means: number[];
  /** Of a column with few values: those. And the share of the rows at each value, step or category, and last at none. */
  grid?: number[];
  shares?: number[];
  /** For each output, a standard error for each share. */
  errors?: number[][];
  /** Of an important pair: 1 for each cell of its grid that has rows, or else 0. */
  seen?: string;
}

export interface Profile {
  /** How many rows it was measured on. */
  rows: number;
  /** Each is a `LineProfile`. This is the type that a compiler gives it in an imported JSON file. */
  lines: (string | number)[][];
  terms: TermProfile[];
}

/** Prediction has no use for a profile, so `checkModel` leaves it to those that read one. */
export function needProfile(holds: boolean): void {
  if (!holds) throw invalid("the model's `profile` is damaged, or is that of another model; remove it, or fit again");
}

export function checkProfile(profile: unknown, outputs: number): void {
  if (profile === undefined) return;
  const { lines, terms } = Object(profile) as Profile;
  const isLine = (line: unknown) => Array.isArray(line) && line.length === 5 && areNumbers(line.slice(1));
  const isTerm = ({ importance, means, grid = [], shares = [], errors, seen = '' }: TermProfile) =>
    [[importance], means, grid, shares].every(areNumbers) &&
    typeof seen === 'string' &&
    [means, errors ?? means].every((list) => Array.isArray(list) && list.length === outputs) &&
    (errors ?? []).every((own) => areNumbers(own) && own.length === shares.length);
  needProfile([lines, terms].every(Array.isArray) && lines.every(isLine) && terms.every((it) => isTerm(Object(it))));
}
