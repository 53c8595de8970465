// The curves, categories, words and pairs of a model, the most important first.
import type { PlotOptions } from '@observablehq/plot';
import { useMemo } from 'preact/hooks';
import { BLUE } from '../../../src/io/chart-frame.js';
import { coloursOf, PANEL, panelOf } from '../../../src/io/effect-charts.js';
import { placeName, signed } from '../../../src/io/effect-wording.js';
import { figure } from '../../../src/messages/figures.js';
import type { Effect, EffectPoint } from '../../../src/model/effects/effects.js';
import type { ModelSummary } from '../../protocol.js';
import { Card, Hint, Notes } from '../parts/blocks.js';
import { Chart, Key, SERIES } from '../parts/chart.js';
import { Button } from '../parts/controls.js';
import { FIRST_PANELS, outputOf, state, update } from '../state.js';

type Colours = ReturnType<typeof coloursOf>;

function valueAt({ axes }: Effect, { at, value, lower, upper, output }: EffectPoint): string {
  const place = axes.map((axis, k) => `${axis.unit === 'item' ? '' : `${axis.name} `}${placeName(axis, at[k])}`);
  const band = lower === undefined || upper === undefined ? '' : ` (${signed(lower)} to ${signed(upper)})`;
  return `${place.join(', ')}: ${signed(value)}${band}${output === undefined ? '' : ` for ${output}`}`;
}

/** A heat map's zero is the colour of the page, in either theme. */
function themed({ color, ...chart }: PlotOptions): PlotOptions {
  if (color?.type !== 'linear') return { ...chart, color };
  const interpolate =
    <Colour,>(from: Colour, to: Colour) =>
    (t: number) =>
      `color-mix(in srgb, ${from}, ${to} ${100 * t}%)` as Colour;
  return { ...chart, color: { ...color, range: [...(color.range ?? [])].with(1, 'var(--surface)'), interpolate } };
}

function Panel({ effect, colours }: { effect: Effect; colours: Colours }) {
  const { name, importance } = effect;
  const remark = useMemo(() => panelOf(effect, colours).remark, [effect, colours]);
  return (
    <figure>
      <figcaption class="heading">
        <bdi>{name}</bdi>
        <Hint>{[remark, importance !== null && `importance ${figure(importance, 2)}`].filter(Boolean).join(', ')}</Hint>
      </figcaption>
      <Chart<EffectPoint>
        label={`What ${name} adds to the score`}
        height={PANEL.height}
        of={[effect, colours]}
        design={(size) => ({ ...size, ...themed(panelOf(effect, colours, size.width).chart) })}
        tell={(point) => valueAt(effect, point)}
      />
    </figure>
  );
}

export function Effects({ model }: { model: ModelSummary }) {
  const answer = state.answers.effects?.input.model === model.file ? state.answers.effects : undefined;
  const { effects, notes = [] } = outputOf(answer) ?? {};
  const drawn = useMemo(
    () => effects?.slice(0, state.panels).filter(({ points }) => points.length > 0) ?? [],
    [effects],
  );
  const colours = useMemo(() => coloursOf(drawn), [drawn]);
  const about =
    "Each is measured from the average row, with a band of roughly 95%. Bars under a curve show where the rows lie. A pair's grey cells have none.";
  return (
    <Card id="effects" title={`What each term adds to ${model.scoreName}`} about={about}>
      <Key entries={[...colours].map(([output = '', colour]) => [output, colour === BLUE ? SERIES[0] : colour])} />
      {effects?.length === 0 && <p class="empty">No column helps, so the model predicts the same for every row.</p>}
      <div class="panels">
        {drawn.map((effect) => (
          <Panel effect={effect} colours={colours} />
        ))}
      </div>
      <div class="row">
        {answer && (effects?.length ?? 0) >= answer.input.top && (
          <Button onPress={() => update({ panels: state.panels + 2 * FIRST_PANELS })}>Show more terms</Button>
        )}
      </div>
      <Notes notes={answer?.ending.kind === 'failed' ? [answer.ending.message] : notes} />
    </Card>
  );
}
