// Shows a fit as it runs, and then its model: the metrics, the terms or weights, and how it was chosen.
import { typicalCurves } from '../../../src/io/survival-chart.js';
import { size as bytes, duration, figure } from '../../../src/messages/figures.js';
import { describeGap } from '../../../src/messages/gap.js';
import { count, plural } from '../../../src/messages/wording.js';
import type { Report } from '../../../src/solvers/report.js';
import { scientific } from '../../format.js';
import type { ModelSummary } from '../../protocol.js';
import { download } from '../files.js';
import { Card, Hint, Notes, type Tile, Tiles } from '../parts/blocks.js';
import { Button } from '../parts/controls.js';
import { type Result, type State, state } from '../state.js';
import { BACKEND_NAMES, describeModel, describeProblem, metricTiles, VERDICTS } from '../wording.js';
import { Decisions } from './decisions.js';
import { Effects } from './effects.js';
import { changesSince, editResult } from './fitting.js';
import { GapChart, SearchCharts } from './search-charts.js';
import { StandardErrors } from './standard-errors.js';
import { SurvivalChart } from './survival.js';
import { Weights } from './weights.js';

const originOf = ({ made, fileName }: Result): string => made?.problem.source.name ?? fileName;

/** Stands above whatever comes from a model that the form no longer describes. */
export function Doubt({ result }: { result: Result }) {
  const { outlived } = result;
  const lapse =
    outlived &&
    `The last fit ${outlived === 'failed' ? 'failed' : 'was cancelled'}, so this is the model from before it.`;
  const doubt = state.fitting
    ? 'This is the model from before the fit that is running.'
    : [lapse, changesSince(result)].filter(Boolean).join(' ');
  return (
    <p id="doubt" class="callout" role="status" hidden={!doubt}>
      {doubt}
    </p>
  );
}

function Fitting({ problem: { source, options, terms, sweep }, trace }: NonNullable<State['fitting']>) {
  const last = trace.at(-1);
  const doing = terms
    ? 'Finding curves and pairs…'
    : sweep
      ? 'Choosing the strength by cross-validation…'
      : 'Preparing the data…';
  return (
    <Card id="fitting" title={`Fitting ${source.name}`} about={describeProblem(options.loss, options)}>
      {last ? (
        <>
          <Tiles
            id="live"
            tiles={[
              [
                'Duality gap',
                last.gap === null ? 'none' : scientific(last.gap),
                `objective ${figure(last.objective, 6)}`,
              ],
              ['Time', duration(last.seconds), `${figure(last.passes, 3)} passes`],
            ]}
          />
          <GapChart id="live-chart" trace={trace} isLive />
        </>
      ) : (
        <p class="empty">{doing}</p>
      )}
    </Card>
  );
}

function verdictOf(report?: Report): string {
  if (!report) return 'No report';
  return report.converged ? 'Converged' : `Not converged: ${(VERDICTS[report.stoppedBy] ?? 'Stopped').toLowerCase()}`;
}

function tilesOf({ report, list, quality, isAdditive }: ModelSummary): Tile[] {
  const tiles = quality ? metricTiles(quality) : [];
  const all = `of ${plural(list.features * list.outputs.length, 'weight')}`;
  if (!isAdditive) tiles.push(['Nonzeros', count(list.weights.length), all]);
  if (!report) return tiles;
  const { relative } = describeGap(report);
  const absolute = report.gap === null ? 'none' : scientific(report.gap);
  return [
    ...tiles,
    [relative ? 'Relative gap' : 'Duality gap', relative ?? absolute, `objective ${figure(report.objective, 6)}`],
  ];
}

function remarksOn({ report, quality }: ModelSummary): string {
  const isShort = report && !report.converged && quality?.rows !== 'held-out';
  return [
    isShort &&
      'It stopped short of the optimum, so it has no held-out figures. The Predict view measures it on any rows.',
    ...(quality?.remarks ?? []),
    report && `Duality gap: ${describeGap(report).meaning}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function notesOn({ notes, report }: ModelSummary): string[] {
  if (!report) return notes;
  const { streamed, backend, backendReason } = report;
  const read = streamed
    ? [`the final fit read the data ${plural(streamed.passes, 'time')}, ${bytes(streamed.bytes)} in all`]
    : [];
  return [...notes, ...read, `the backend is ${BACKEND_NAMES[backend]} (${backendReason})`];
}

function Shown({ result }: { result: Result }) {
  const { model, fileName } = result;
  const { report, inference, isAdditive, quality, survival } = model;
  function save() {
    download(model.file.blob, fileName);
    editResult({ isSaved: true });
  }
  return (
    <div class={state.fitting ? 'stack stale' : 'stack'}>
      <div class="heading">
        <div>
          <h2>
            <bdi id="model-name">{originOf(result)}</bdi>{' '}
            <span id="verdict" class="badge" data-tone={report?.converged ? 'good' : 'warn'}>
              {verdictOf(report)}
            </span>
          </h2>
          <Hint id="model-about">{describeModel(model)}</Hint>
        </div>
        <Button onPress={save}>Download the model</Button>
      </div>
      <Notes id="model-warnings" notes={report?.warnings ?? []} isWarning />
      <Tiles id="figures" tiles={tilesOf(model)} />
      <Hint id="figures-about">{remarksOn(model)}</Hint>
      {inference && <StandardErrors inference={inference} loss={model.loss} />}
      {isAdditive && <Effects model={model} />}
      <div class="cards">
        {!isAdditive && <Weights model={model} />}
        {result.search && <SearchCharts result={result} search={result.search} />}
        {quality?.rows === 'held-out' && <Decisions result={result} quality={quality} />}
        {survival && (
          <Card title="Survival" about="A relative risk of 1 is that of the average row.">
            <SurvivalChart survival={survival} curves={typicalCurves(survival)} />
          </Card>
        )}
        {report?.trace && (
          <Card title="Convergence" about={`${duration(report.seconds)} on ${BACKEND_NAMES[report.backend]}`}>
            <GapChart id="gap-chart" trace={report.trace} />
          </Card>
        )}
      </div>
      <Notes id="model-notes" notes={notesOn(model)} />
    </div>
  );
}

export function ModelView() {
  const { result, fitting, command } = state;
  return (
    <>
      {fitting && !fitting.isPick && <Fitting {...fitting} />}
      {!result && !command && (
        <p class="empty">Open some data and press Fit. The defaults need nothing from you but the target.</p>
      )}
      {result && !fitting?.isPick && <Doubt result={result} />}
      {result && <Shown result={result} />}
    </>
  );
}
