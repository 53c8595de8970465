// Data to predict on, matched with the features of a model.

import { checkMatrix, invalid, isRecord, type MatrixInput } from '../../data/input.js';
import { isSparse, type Matrix } from '../../data/matrix.js';
import { count, plural } from '../../messages/wording.js';
import { applyEncoding } from '../../tables/encoding-apply.js';
import type { Model } from '../model.js';
import { type ArrayData, type Dataset, isTableData } from '../training/dataset.js';

export interface NewData {
  X: Matrix;
  /** The places of a table's target columns, if it has them. */
  targets?: number[];
  notes: string[];
}

export function featuresFor(model: Model, data: MatrixInput | Dataset): NewData {
  if (isTableData(data)) {
    if (model.encoding) return applyEncoding(model.encoding, data.table);
    throw invalid('the model was fitted on a matrix, so it cannot tell which columns of a table are its features');
  }
  const {
    X: given,
    format,
    indexBase,
  } = isRecord(data) && 'X' in data ? (data as ArrayData) : ({ X: data } as ArrayData);
  if (format === 'libsvm' && model.indexBase !== undefined && indexBase !== model.indexBase) {
    throw invalid(
      `the model counts features from ${model.indexBase}, but the file was read as counting from ${indexBase}; ` +
        `read it with \`indexBase\` ${model.indexBase}, or pass its X alone if that reading is right`,
    );
  }
  const X = checkMatrix(given);
  const { features } = model;
  // Sparse formats leave trailing features out, so their widths may differ. A table's encoding has no such slack.
  if (X.rows > 0 && X.cols !== features && (!isSparse(X) || model.encoding))
    throw invalid(`the data has ${plural(X.cols, 'column')}, but the model has ${plural(features, 'feature')}`);
  const extra = `the data has ${count(X.cols)} features; those beyond the model's ${count(features)} have no weight`;
  return { X, notes: X.cols > features ? [extra] : [] };
}
