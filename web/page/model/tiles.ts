// The figures at the top of the Model view.
import { duration, figure } from '../../../src/messages/figures.js';
import { count, plural } from '../../../src/messages/wording.js';
import type { Metrics } from '../../../src/model/model.js';
import type { TracePoint } from '../../../src/solvers/report.js';
import { scientific } from '../../format.js';
import type { ModelSummary } from '../../protocol.js';
import type { Tile } from '../dom.js';
import { metricTiles } from '../wording.js';

const gapTile = ({ gap, objective }: Pick<TracePoint, 'gap' | 'objective'>): Tile => [
  'Duality gap',
  gap === null ? 'none' : scientific(gap),
  `objective ${figure(objective, 6)}`,
];

export const liveTiles = (point: TracePoint): Tile[] => [
  gapTile(point),
  ['Time', duration(point.seconds), `${figure(point.passes, 3)} passes`],
];

export function modelTiles({ report, list }: ModelSummary, heldOut?: Metrics): Tile[] {
  return [
    ...(heldOut ? metricTiles(heldOut, 'held-out ') : []),
    ['Nonzeros', count(list.weights.length), `of ${plural(list.features * list.outputs.length, 'weight')}`],
    ...(report ? [gapTile(report)] : []),
  ];
}
