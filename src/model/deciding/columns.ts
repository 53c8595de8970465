// Intervals, ranked classes and "not sure", as the cells of a table.
import type { Label } from '../../data/labels.js';
import type { Model } from '../model.js';
import type { RankedClass } from './decide.js';
import type { PredictOptions } from './options.js';

const NOT_SURE = 'not sure';

const listedBy = ({ classes = [] }: Model, top: number) => Math.min(top, classes.length);

/** `targets` name the columns of plain predictions. */
export function decisionHeader(
  model: Model,
  targets: string[],
  { type = 'label', top, times }: PredictOptions,
): string[] {
  if (model.survival) return times ? Array.from(times, (time) => `${type}(${time})`) : ['relative risk'];
  if (type === 'interval')
    return targets.length === 1 ? ['lower', 'upper'] : targets.flatMap((name) => [`lower(${name})`, `upper(${name})`]);
  if (!top) return targets;
  const names = type === 'probability' ? [targets[0], 'probability'] : targets;
  return Array.from({ length: listedBy(model, top) }, (_, k) => names.map((name) => `${name} ${k + 1}`)).flat();
}

/** Gives the cells of a row, where undefined is an empty one. "Not sure" is an empty text, if a class has that very name. */
export function decisionCells(model: Model, { type, top }: PredictOptions): (row: unknown) => (Label | undefined)[] {
  const unsure = model.classes?.includes(NOT_SURE) ? '' : NOT_SURE;
  if (!top) return (row) => [row ?? unsure].flat(2) as Label[];
  const length = listedBy(model, top) * (type === 'probability' ? 2 : 1);
  return (row) => {
    const cells = (row as (Label | RankedClass)[]).flatMap((it) =>
      typeof it === 'object' ? [it.label, it.probability] : it,
    );
    return Array.from({ length }, (_, k) => (k === 0 ? (cells[0] ?? unsure) : cells[k]));
  };
}
