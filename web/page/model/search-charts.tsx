// How a linear model was reached. A point on the curve or the path can be made the model.
import { convergenceChart, cvChart } from '../../../src/io/charts.js';
import { pathChart } from '../../../src/io/path-chart.js';
import { METRIC_NAMES, valueName } from '../../../src/io/terms.js';
import { figure } from '../../../src/messages/figures.js';
import type { TracePoint } from '../../../src/solvers/report.js';
import { scientific } from '../../format.js';
import type { Search } from '../../protocol.js';
import { Card } from '../parts/blocks.js';
import { Chart, SERIES } from '../parts/chart.js';
import type { Result } from '../state.js';
import { capital } from '../wording.js';
import { changesSince, pick } from './fitting.js';

export const GapChart = ({ id, trace, isLive }: { id: string; trace: TracePoint[]; isLive?: boolean }) => (
  <Chart<{ passes: number; error: number }>
    id={id}
    label="The duality gap against passes over the data, on a log scale"
    of={[trace]}
    isLive={isLive}
    design={(size) => convergenceChart(trace, size)}
    tell={({ passes, error }) => `${scientific(error)} after ${figure(passes, 3)} passes`}
  />
);

export function SearchCharts({ result, search }: { result: Result; search: Search }) {
  const { curve, path } = search;
  const { values, means, standardErrors, nonzeros, metric, selected, l1Ratios } = curve;
  const count = result.model.list.weights.length;
  const picks = result.made && !changesSince(result);
  const shared = {
    hint: picks ? 'Click a point, or press Enter on it, to make it the model.' : undefined,
    isStart: ({ x }: { x: number }) => x === values[selected],
    onPick: picks ? ({ x }: { x: number }) => pick(search, values.indexOf(x)) : undefined,
  };
  const place = (x: number) => `${valueName(curve)} ${figure(x, 3)}${x === values[selected] ? ' (this model)' : ''}`;
  function scoreAt({ x }: { x: number }): string {
    const k = values.indexOf(x);
    const size = k === selected ? count : `about ${Math.round(nonzeros[k])}`;
    return `${capital(METRIC_NAMES[metric])} ${figure(means[k])} ± ${figure(standardErrors[k], 2)} at ${place(x)}, with ${size} nonzeros`;
  }
  const bests = l1Ratios?.map(({ l1Ratio, mean }) => `${figure(mean)} at ${l1Ratio}`);
  return (
    <>
      <Card
        id="cv-card"
        title="Cross-validation"
        about={bests && `The best ${METRIC_NAMES[metric]} for each l1 ratio: ${bests.join(', ')}`}
      >
        <Chart<{ x: number }>
          id="cv-chart"
          label="The held-out metric against the strength of the penalty"
          of={[curve, count]}
          design={(size) => cvChart(curve, count, size)}
          tell={scoreAt}
          {...shared}
        />
      </Card>
      {path && (
        <Card title="Path" about="The dashed line is this model.">
          <Chart<{ track: number; x: number; y: number }>
            id="path-chart"
            label="Each weight against the strength of the penalty"
            of={[path]}
            design={(size) => ({ ...pathChart(path, size), color: { type: 'categorical', range: SERIES } })}
            tell={({ track, x, y }) => `${path.tracks[track].name}: ${figure(y, 3)} at ${place(x)}`}
            {...shared}
          />
        </Card>
      )}
    </>
  );
}
