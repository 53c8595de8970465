import { figure } from '../../../src/messages/figures.js';
import { RATIOS } from '../../../src/model/inference/ratios.js';
import type { Inference, LossName } from '../../../src/model/model.js';
import { Card, rowHead, Table } from '../parts/blocks.js';
import { capital } from '../wording.js';

const shown = (value: number | null) => (Number.isFinite(value) ? figure(value as number) : 'infinite');

export function StandardErrors({ inference, loss }: { inference: Inference; loss: LossName }) {
  const [{ kind, test, level, baseline, coefficients }, ratio] = [inference, RATIOS[loss]];
  const rows = coefficients.map(
    ({ feature, class: label, estimate, standardError, statistic, pValue, lower, upper }) => [
      rowHead(label === undefined ? feature : `${feature} → ${label}`),
      ...[estimate, standardError, lower, upper, statistic].map(shown),
      pValue >= 1e-300 ? figure(pValue, 2) : '< 1e-300',
      ...(ratio ? [shown(Math.exp(estimate))] : []),
    ],
  );
  const head = [
    'Feature',
    'Weight',
    'Standard error',
    'From',
    'To',
    test,
    'p-value',
    ...(ratio ? ['exp(weight)'] : []),
  ];
  const about = [
    capital(`${kind} standard errors. From and To are the ${100 * level}% confidence interval.`),
    ratio && `For a feature, exp(weight) is the ${ratio}.`,
    baseline !== undefined && `Each class is compared with ${baseline}.`,
  ];
  return (
    <Card title="Standard errors" about={about.filter(Boolean).join(' ')}>
      <Table id="inference" label="Standard errors" look="long figures" head={head} rows={rows} />
    </Card>
  );
}
