import { invalid } from '../data/input.js';
import { checkModel } from '../model/check-model.js';
import type { Model, ModelLike } from '../model/model.js';
import { featuresFor } from '../model/prediction/new-data.js';
import { compact } from './compact/compact.js';
import { checkExportOptions, type ExportOptions } from './options.js';
import { comparePlan } from './plan/compare.js';
import { planOf } from './plan/plan.js';
import { writeSql } from './sql/sql.js';

export async function exportAs(model: ModelLike, options: ExportOptions): Promise<string | Uint8Array | Model> {
  checkExportOptions(options);
  checkModel(model);
  const { to, check, onNote } = options;
  const rows = check === undefined ? undefined : featuresFor(model, check);
  if (rows?.X.rows === 0) throw invalid('`check` has no rows');
  if (to === 'compact') return compact(model, rows, onNote);

  const plan = planOf(model, to === 'sql' ? 'SQL' : 'ONNX', options.times && [...new Set(Array.from(options.times))]);
  const notes = [...plan.notes];
  const written =
    to === 'sql' ? writeSql(model, plan, options) : (await import('./onnx/onnx.js')).writeOnnx(model, plan, notes);
  for (const note of notes) onNote?.(note);
  const verdict = rows && comparePlan(model, plan, rows);
  if (verdict) onNote?.(verdict);
  return written;
}
