// The figures at the top of the Model view.
import { duration, figure } from '../../../src/messages/figures.js';
import { describeGap } from '../../../src/messages/gap.js';
import { count, plural } from '../../../src/messages/wording.js';
import type { Metrics } from '../../../src/model/model.js';
import type { TracePoint } from '../../../src/solvers/report.js';
import { scientific } from '../../format.js';
import type { ModelSummary, Quality } from '../../protocol.js';
import type { Tile } from '../dom.js';
import { metricTiles } from '../wording.js';

export const liveTiles = ({ gap, objective, seconds, passes }: TracePoint): Tile[] => [
  ['Duality gap', gap === null ? 'none' : scientific(gap), `objective ${figure(objective, 6)}`],
  ['Time', duration(seconds), `${figure(passes, 3)} passes`],
];

/** Without held-out metrics, those on the training rows stand in. */
export function modelTiles({ report, list }: ModelSummary, training?: Quality, heldOut?: Metrics): Tile[] {
  const metrics = heldOut ?? training?.metrics;
  const tiles = metrics ? metricTiles(metrics, training?.trivial, heldOut ? 'held-out ' : 'training ') : [];
  tiles.push(['Nonzeros', count(list.weights.length), `of ${plural(list.features * list.outputs.length, 'weight')}`]);
  if (!report) return tiles;
  const { relative } = describeGap(report);
  const absolute = report.gap === null ? 'none' : scientific(report.gap);
  const objective = `objective ${figure(report.objective, 6)}`;
  return [...tiles, [relative ? 'Relative gap' : 'Duality gap', relative ?? absolute, objective]];
}

/** What the tiles mean. */
export function remarksOn({ report }: ModelSummary, training?: Quality): string {
  return [...(training?.remarks ?? []), ...(report ? [`Duality gap: ${describeGap(report).meaning}.`] : [])].join(' ');
}
