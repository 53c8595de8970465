import { figure } from '../../../src/messages/figures.js';
import type { Inference } from '../../../src/model/model.js';
import { element, setTable, setText, show, userText } from '../dom.js';
import { capital } from '../wording.js';

const shown = (value: number | null) => (typeof value === 'number' ? figure(value) : 'infinite');

export function showInference(inference?: Inference): void {
  show('inference-card', inference !== undefined);
  if (!inference) return;
  const { kind, test, level, coefficients } = inference;
  const rows = coefficients.map(({ feature, estimate, standardError, statistic, pValue, lower, upper }) => [
    element('th', { scope: 'row' }, userText(feature)),
    ...[estimate, standardError, lower, upper, statistic].map(shown),
    pValue >= 1e-300 ? figure(pValue, 2) : '< 1e-300',
  ]);
  setTable('inference', ['Feature', 'Weight', 'Standard error', 'From', 'To', test, 'p-value'], rows);
  setText(
    'inference-about',
    capital(`${kind} standard errors. From and To are the ${100 * level}% confidence interval.`),
  );
}
