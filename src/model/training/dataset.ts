import { isRecord, type MatrixInput, type Numbers } from '../../data/input.js';
import type { TargetInput } from '../../data/labels.js';
import type { Table } from '../../tables/table.js';

export interface ArrayData {
  X: MatrixInput;
  /** Needed for everything but prediction. */
  y?: TargetInput;
  /** One a row, none negative. */
  weights?: Numbers;
  featureNames?: readonly string[];
  /** These three come from a reader. */
  format?: string;
  indexBase?: 0 | 1;
  notes?: readonly string[];
}

/** A table from a reader. */
export interface TableDataset {
  table: Table;
  /** One a row, or the name or position of the column that holds them. */
  weights?: Numbers | string | number;
  notes?: readonly string[];
}

export type Dataset = ArrayData | TableDataset;

export function isTableData(data: unknown): data is TableDataset {
  return isRecord(data) && isRecord(data.table) && Array.isArray(data.table.columns);
}
