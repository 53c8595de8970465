// A model's most important terms, as lines for a terminal.
import { clipped, placeName, scoreName, signed } from '../io/effect-wording.js';
import { figure } from '../messages/figures.js';
import { type Effect, type EffectPoint, effects } from '../model/effects/effects.js';
import type { Model } from '../model/model.js';
import { bar, columns } from './layout.js';

const [SHOWN, SHOWN_ITEMS] = [12, 4];

/** Where it is lowest and highest, among the places that have rows. */
function inBrief({ axes, points: all }: Effect): string {
  const points = all.filter(({ share }) => share !== 0).sort((a, b) => b.value - a.value);
  if (points.length === 0) return '';
  const [highest, lowest] = [points[0], points[points.length - 1]];
  const place = ({ at }: EffectPoint) => at.map((own, k) => clipped(placeName(axes[k], own), 16)).join(' × ');
  const { output } = highest;
  if (axes[0].unit === 'item') {
    const named = (point: EffectPoint) =>
      output === undefined
        ? `${place(point)} ${signed(point.value, 2)}`
        : `${place(point)} → ${clipped(point.output ?? '', 20)}`;
    const half = SHOWN_ITEMS / 2;
    const shown = points.filter((_, k) => k < half || (output === undefined && k >= points.length - half));
    return shown.map(named).join(', ');
  }
  const told = (point: EffectPoint) => `${signed(point.value, 2)} at ${place(point)}`;
  return output === undefined ? `${told(lowest)}, ${told(highest)}` : `${told(highest)}, for ${clipped(output, 20)}`;
}

/** Nothing if the model has no profile, since its terms then have no order. */
export function termRanking(model: Model): string[] {
  const found = effects(model, { top: SHOWN });
  const most = found[0]?.importance;
  if (!most) return [];
  const rows = found.map((effect) => {
    const importance = effect.importance ?? 0;
    return [
      clipped(effect.name, 36),
      figure(importance, 3),
      bar(importance / most / 2)
        .slice(0, 10)
        .replaceAll('░', ' '),
      inBrief(effect),
    ];
  });
  return [
    '',
    `Most important terms, by the standard deviation of what they add to ${scoreName(model)}`,
    ...columns(rows),
  ];
}
