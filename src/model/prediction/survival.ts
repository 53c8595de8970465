// A Cox model's chance of no event by some times.
import { checkRowCount, invalid, show } from '../../data/input.js';
import { findColumns } from '../../tables/names.js';
import { cellText, namesOf } from '../../tables/table.js';
import type { BaselineHazard, Survival } from '../model.js';
import { isTableData } from '../training/dataset.js';
import { isColumnKey } from '../training/offsets.js';
import type { NewData } from './new-data.js';

/** One file may write as 1.0 what another writes as 1. */
export const stratumOf = (cell: unknown): string => String(cell).replace(/\.0+$/, '');

/** The cumulative hazard by a time, at a score of 0. */
export const hazardAt = ({ times, hazards }: BaselineHazard, time: number): number =>
  hazards[times.findLastIndex((step) => step <= time)] ?? 0;

export function strataIn({ data, X }: NewData, fitted: string | true): (row: number) => unknown {
  const given = data.strata ?? fitted;
  if (isTableData(data) && isColumnKey(given)) {
    const { table } = data;
    const column = table.columns[findColumns(namesOf(table), given, 'strata')[0]];
    return (row) => cellText(column, row);
  }
  if (typeof given !== 'object') throw invalid('the model needs `strata` beside X');
  checkRowCount('`strata`', given.length, X.rows);
  return (row) => given[row];
}

export function survivalOf(
  { strata, curves }: Survival,
  scores: Float64Array,
  times: number[],
  rows: NewData,
): number[][] {
  const cellAt = strata ? strataIn(rows, strata) : undefined;
  const byStratum = new Map(curves.map((it) => [it.stratum, times.map((time) => hazardAt(it, time))]));
  return Array.from(scores, (score, row) => {
    const hazards = byStratum.get(cellAt ? stratumOf(cellAt(row)) : undefined);
    if (hazards) return hazards.map((hazard) => (hazard ? Math.exp(-hazard * Math.exp(score)) : 1));
    throw invalid(`row ${row}, counted from 0, is in a stratum that the model lacks: ${show(cellAt?.(row))}`);
  });
}
