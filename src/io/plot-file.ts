import { isRecord } from '../data/input.js';
import { SvrgError } from '../errors.js';
import { checkModel } from '../model/check-model.js';
import type { Effect } from '../model/effects/effects.js';
import type { Model, ModelLike, Path, Survival } from '../model/model.js';
import type { SurvivalCurve } from './survival-chart.js';
import { checkWritable, writeAtomically } from './write-file.js';

/** The plotting packages are optional, and slow to load. */
async function loadPlotter(path: string) {
  if (!/\.svg$/i.test(path)) throw new SvrgError('usage', `a plot is drawn as SVG, so ${path} must end in .svg`);
  try {
    return await import('./chart-svg.js');
  } catch (cause) {
    if (Object(cause).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new SvrgError('backend', 'plots need two optional packages: npm install @observablehq/plot linkedom', {
      cause,
    });
  }
}

/** Throws now what `savePlot` would throw after a long fit. */
export async function checkPlotFile(path: string): Promise<void> {
  await loadPlotter(path);
  await checkWritable(path);
}

/**
 * Draws as an SVG file: a path, the curve of a model from `cv`, the convergence of a fit with `trace`, the effects of
 * any other model (after a Cox model's survival curves), or a list from `effects`.
 */
export async function savePlot(path: string, result: ModelLike | Path | Effect[]): Promise<void> {
  const models = isRecord(result) && Array.isArray(result.models) ? result.models : [result];
  if (!Array.isArray(result) || !result.every((it) => Array.isArray(it?.points))) checkModel(models[0]);
  const { chartSvg } = await loadPlotter(path);
  await writeAtomically(path, chartSvg(result as Model | Path | Effect[]));
}

export async function saveCurves(path: string, survival: Survival, curves: SurvivalCurve[]): Promise<void> {
  await writeAtomically(path, (await loadPlotter(path)).curvesSvg(survival, curves));
}
