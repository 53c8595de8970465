import { MARGINS, type Size } from '../../../src/io/chart-frame.js';
import { type SurvivalCurve, survivalChart } from '../../../src/io/survival-chart.js';
import { figure } from '../../../src/messages/figures.js';
import type { Survival } from '../../../src/model/model.js';
import { Chart, Key, SERIES } from '../parts/chart.js';
import { percent } from '../wording.js';

export function SurvivalChart({ survival, curves }: { survival: Survival; curves: SurvivalCurve[] }) {
  /** The chart's own key, beside its lines, would leave them no room on a phone. */
  function design(size: Size) {
    const { marks = [], color, ...chart } = survivalChart(survival, curves, size);
    return { ...chart, ...MARGINS, marks: marks.slice(0, 1), color: { ...color, range: SERIES } };
  }
  return (
    <>
      <Key entries={curves.map(({ name }, k) => [name, SERIES[k]])} />
      <Chart<{ curve: number; x: number; y: number }>
        id="survival-chart"
        label="The chance of no event against time"
        of={[survival, curves[0]?.risk, curves[0]?.baseline]}
        design={design}
        tell={({ curve, x, y }) => `${percent(y)} for ${curves[curve].name}, by ${figure(x, 6)}`}
      />
    </>
  );
}
