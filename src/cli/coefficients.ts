// The tables of a fit with standard errors.
import { figure } from '../messages/figures.js';
import { plural } from '../messages/wording.js';
import { RATIOS } from '../model/inference/ratios.js';
import type { Coefficient, Inference, Model } from '../model/model.js';
import { columns } from './layout.js';

const shown = (value: number | null) => (value === null || !Number.isFinite(value) ? 'infinite' : figure(value, 5));
const nameOf = (it: Coefficient) => (it.class === undefined ? it.feature : `${it.feature} → ${it.class}`);

function ratioTable(model: Model, { level, coefficients, baseline }: Inference): string[] {
  const ratio = RATIOS[model.loss];
  const weights = coefficients
    .slice(0, coefficients.length - (model.thresholds?.length ?? 0))
    .filter(({ feature }) => feature !== '(intercept)');
  if (!ratio || weights.length === 0) return [];
  const rows = weights.map((it) => [
    nameOf(it),
    ...[it.estimate, it.lower ?? -Infinity, it.upper ?? Infinity].map((value) => shown(Math.exp(value))),
  ]);
  const against = model.thresholds
    ? ' of a higher class'
    : baseline === undefined
      ? ''
      : ` of each class against ${baseline}`;
  const title = `${ratio[0].toUpperCase()}${ratio.slice(1)}s${against}`;
  return [
    '',
    `${title}, for one more unit or against the baseline category, with ${100 * level}% confidence intervals`,
    ...columns([['', ratio, 'from', 'to'], ...rows], 'lrrr'),
  ];
}

export function coefficientTables(model: Model, inference: Inference): string[] {
  const { kind, test, level, dispersion, residualDegrees, coefficients, collinear, clusters, baseline } = inference;
  const rows = coefficients.map((it) => [
    nameOf(it),
    ...[it.estimate, it.standardError, it.statistic].map(shown),
    it.pValue < 1e-300 ? '< 1e-300' : figure(it.pValue, 3),
    ...[it.lower, it.upper].map(shown),
  ]);
  const remarks = [
    model.thresholds && 'the last rows are the thresholds between the classes',
    !model.survival &&
      `dispersion ${figure(dispersion, 5)}, with ${plural(residualDegrees, 'residual degree')} of freedom`,
    clusters !== undefined && plural(clusters, 'cluster'),
    baseline !== undefined && `the baseline class is ${baseline}`,
    collinear.length > 0 && `held at zero, as a baseline or collinear: ${collinear.join(', ')}`,
  ];
  return [
    '',
    `Weights, with ${kind} standard errors and ${100 * level}% confidence intervals`,
    ...columns([['', 'estimate', 'std. error', test, 'p-value', 'from', 'to'], ...rows], 'lrrrrrr'),
    ...remarks.flatMap((it) => (it ? `  ${it}` : [])),
    ...ratioTable(model, inference),
  ];
}
