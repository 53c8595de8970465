// Runs a fit and shows it: the gap as it falls, then the weights, the held-out metrics, the curve and the path.
import { convergenceChart, cvChart } from '../../../src/io/charts.js';
import { pathChart } from '../../../src/io/path-chart.js';
import type { Tracks } from '../../../src/io/path-tracks.js';
import { METRIC_NAMES } from '../../../src/io/terms.js';
import { size as bytes, duration, figure } from '../../../src/messages/figures.js';
import { count, plural } from '../../../src/messages/wording.js';
import type { CrossValidation, Metrics } from '../../../src/model/model.js';
import type { Report, TracePoint } from '../../../src/solvers/report.js';
import type { Call, ModelSummary, Problem, Quality, Update, Validation } from '../../protocol.js';
import { run } from '../activity.js';
import { Chart, SERIES } from '../chart.js';
import { fileNameOf } from '../data/sources.js';
import { byId, setList, setText, setTiles, show } from '../dom.js';
import { download, resultName } from '../files.js';
import { reveal } from '../tabs.js';
import { BACKEND_NAMES, describeModel, describeProblem, sentence, VERDICTS } from '../wording.js';
import { showInference } from './inference-view.js';
import { liveTiles, modelTiles, remarksOn } from './tiles.js';
import { WeightsView } from './weights-view.js';

/** A model, with the name of its file, and how it was made if it was made here. */
export interface Current {
  model: ModelSummary;
  fileName: string;
  fitted?: { problem: Problem; calls: Call[]; training?: Quality };
}

const CHART_HEIGHT = 330;

function verdictOf(report?: Report): string {
  if (!report) return 'No report';
  return report.converged ? 'Converged' : `Not converged: ${(VERDICTS[report.stoppedBy] ?? 'Stopped').toLowerCase()}`;
}

function describeRatios({ l1Ratios, metric }: CrossValidation): string {
  const bests = l1Ratios?.map(({ l1Ratio, mean }) => `${figure(mean)} at ${l1Ratio}`);
  return bests ? `The best ${METRIC_NAMES[metric]} for each l1 ratio: ${bests.join(', ')}` : '';
}

export class ModelView {
  readonly #gap = new Chart('gap-chart', 'The duality gap against passes over the data, on a log scale', CHART_HEIGHT);
  readonly #path = new Chart('path-chart', 'Each weight against the strength of the penalty', CHART_HEIGHT);
  readonly #curve = new Chart('cv-chart', 'The held-out metric against the strength of the penalty', CHART_HEIGHT);
  readonly #weights = new WeightsView();
  #shown?: Current;

  constructor(private readonly onModel: (current: Current) => void) {
    byId('download-model').addEventListener('click', () => {
      if (this.#shown) download(this.#shown.model.file, this.#shown.fileName);
    });
    this.#rest();
  }

  /** The last model stays until the new fit has something to show, and comes back if that fit fails. */
  async train(problem: Problem, validation: Validation): Promise<void> {
    const { source, options } = problem;
    const trace: TracePoint[] = [];
    const before = this.#shown;
    const hear = (update: Update) => {
      if (update.kind === 'point') {
        trace.push(update.point);
        if (trace.length === 1) this.#begin(source.name, 'Fitting', describeProblem(options.loss, options));
        this.#showTrace(trace);
      } else if (update.kind === 'model') {
        const fileName = resultName(fileNameOf(source), 'model.json');
        const { model, calls, training } = update;
        const current = { model, fileName, fitted: { problem, calls, training } };
        this.show(current);
        this.onModel(current);
      } else if (update.kind === 'path') this.#showPath(update.path);
      else if (update.kind === 'held-out') this.#showFigures(update.metrics, update.folds);
    };
    reveal('model');
    byId('results').ariaBusy = 'true';
    setText('no-model', problem.sweep ? 'Choosing the strength by cross-validation…' : 'Preparing the data…');
    await run('train', { problem, validation }, hear);
    if (before && this.#shown === before && trace.length > 0) this.show(before);
    this.#rest();
  }

  show(current: Current): void {
    const { model, fileName, fitted } = current;
    const { report, cv } = model;
    this.#shown = current;
    this.#begin(fitted?.problem.source.name ?? fileName, verdictOf(report), describeModel(model));
    byId('verdict').dataset.tone = report?.converged ? 'good' : 'warn';
    this.#showFigures(cv?.heldOut, cv?.folds);
    setList('model-warnings', report?.warnings.map(sentence) ?? []);
    this.#weights.show(model);
    showInference(model.inference);
    for (const id of ['download-model', 'weights-card']) show(id, true);
    show('gap-card', report?.trace !== undefined);
    show('cv-card', cv !== undefined);
    if (report) setText('gap-about', `${duration(report.seconds)} on ${BACKEND_NAMES[report.backend]}`);
    this.#gap.show((size) => convergenceChart(report?.trace ?? [], size));
    this.#curve.show(cv && ((size) => cvChart(cv, model.list.weights.length, size)));
    setText('cv-ratios', cv ? describeRatios(cv) : '');
    this.#rest();
  }

  #showFigures(heldOut?: Metrics, folds?: number): void {
    if (!this.#shown) return;
    const { model, fitted } = this.#shown;
    const { report } = model;
    setTiles('figures', modelTiles(model, fitted?.training, heldOut));
    setText('figures-about', remarksOn(model, fitted?.training));
    const measured = folds
      ? [`the held-out figures come from ${count(folds)} folds; the model was fitted on all rows`]
      : [];
    const where = report ? [`the backend is ${BACKEND_NAMES[report.backend]} (${report.backendReason})`] : [];
    const { streamed } = report ?? {};
    const read = streamed
      ? [`the final fit read the data ${plural(streamed.passes, 'time')}, ${bytes(streamed.bytes)} in all`]
      : [];
    setList('model-notes', [...measured, ...model.notes, ...read, ...where].map(sentence));
  }

  #begin(name: string, verdict: string, about: string): void {
    setText('model-name', name);
    setText('model-about', about);
    setText('verdict', verdict);
    for (const id of ['gap-about', 'figures-about']) setText(id, '');
    byId('verdict').dataset.tone = '';
    for (const id of ['model-warnings', 'model-notes']) setList(id, []);
    for (const id of ['no-model', 'download-model', 'inference-card', 'weights-card', 'path-card', 'cv-card'])
      show(id, false);
    for (const id of ['results', 'gap-card']) show(id, true);
    for (const chart of [this.#gap, this.#path, this.#curve]) chart.show();
    byId('results').ariaBusy = 'false';
  }

  #showTrace(trace: TracePoint[]): void {
    this.#gap.show((size) => {
      setTiles('figures', liveTiles(trace[trace.length - 1]));
      return convergenceChart(trace, size);
    });
  }

  #showPath(path: Tracks): void {
    show('path-card', true);
    this.#path.show((size) => ({ ...pathChart(path, size), color: { type: 'categorical', range: SERIES } }));
  }

  #rest(): void {
    byId('results').ariaBusy = 'false';
    setText('no-model', 'Open some data and press Fit. The defaults choose the strength by cross-validation.');
    show('no-model', !this.#shown);
    show('results', this.#shown !== undefined);
  }
}
