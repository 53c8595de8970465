// Runs a fit and shows it: the gap as it falls, then the weights, the held-out metrics, the curve and the path.

import { convergenceChart, cvChart } from '../../src/io/charts.js';
import { duration, figure } from '../../src/messages/figures.js';
import { count, plural } from '../../src/messages/wording.js';
import type { Metrics, Path } from '../../src/model/model.js';
import type { Report, TracePoint } from '../../src/solvers/report.js';
import { scientific } from '../format.js';
import type { ModelSummary, Problem, Source, Update, Validation } from '../protocol.js';
import { run } from './activity.js';
import { Chart, MARGINS } from './chart.js';
import { byId, element, setList, setTable, setText, setTiles, show, type Tile, userText } from './dom.js';
import { download } from './files.js';
import { fittedPathChart } from './path-chart.js';
import { reveal } from './tabs.js';
import { BACKEND_NAMES, describeModel, describeProblem, metricTiles, sentence, VERDICTS } from './wording.js';

const gapTile = ({ gap, objective }: Pick<TracePoint, 'gap' | 'objective'>): Tile => [
  'Duality gap',
  gap === null ? 'none' : scientific(gap),
  `objective ${figure(objective, 6)}`,
];

function modelTiles({ report, nonzeros, size }: ModelSummary, heldOut?: { metrics: Metrics; folds: number }): Tile[] {
  const tiles = heldOut ? metricTiles(heldOut.metrics, `held out, ${heldOut.folds} folds`) : [];
  tiles.push(['Nonzeros', count(nonzeros), `of ${plural(size, 'weight')}`]);
  if (!report) return tiles;
  const work = `${figure(report.passes, 3)} passes, ${BACKEND_NAMES[report.backend]}`;
  return [...tiles, gapTile(report), ['Fitted in', duration(report.seconds), work]];
}

function verdictOf(report?: Report): string {
  if (!report) return 'No report';
  return report.converged ? 'Converged' : `Not converged: ${(VERDICTS[report.stoppedBy] ?? 'Stopped').toLowerCase()}`;
}

function showWeights({ largest, nonzeros, options }: ModelSummary): void {
  const rows = largest.map(({ feature, output, weight, effect }) => {
    const bar = element('div', { className: weight > 0 ? 'bar' : 'bar negative' });
    bar.style.width = `${50 * Math.abs(effect / largest[0].effect)}%`;
    const name = element('span', {}, userText(feature), ...(output === undefined ? [] : [' → ', userText(output)]));
    return [name, bar, figure(weight, 3)];
  });
  setTable('weights', [['Feature'], [options.standardize ? 'Effect of one s.d.' : 'Size'], ['Weight']], rows);
  const shown = rows.length < nonzeros ? `${count(rows.length)} of ${count(nonzeros)}` : '';
  setText('weights-about', nonzeros === 0 ? 'All are zero. A weaker penalty lets some in.' : shown);
}

export class ModelView {
  readonly #gap = new Chart('gap-chart', 'The duality gap against passes over the data, on a log scale', 260);
  readonly #path = new Chart('path-chart', 'Each weight against the strength of the penalty or constraint', 340);
  readonly #curve = new Chart('cv-chart', 'The held-out metric against the strength of the penalty or constraint', 340);
  #shown?: { model: ModelSummary; name: string };

  constructor(private readonly onModel: (model: ModelSummary, source: Source) => void) {
    byId('download-model').addEventListener('click', () => {
      if (this.#shown) download(this.#shown.model.file, this.#shown.name, 'model.json');
    });
    this.#rest();
  }

  /** The last model stays until the new fit has something to show, and comes back if that fit fails. */
  async train(problem: Problem, validation: Validation): Promise<void> {
    const { name } = problem.source;
    const trace: TracePoint[] = [];
    let fitted: ModelSummary | undefined;
    const hear = (update: Update) => {
      if (update.kind === 'point') {
        trace.push(update.point);
        if (trace.length === 1) this.#begin(name, 'Fitting', describeProblem(problem.options.loss, problem.options));
        this.#showTrace(trace);
      } else if (update.kind === 'model') {
        fitted = update.model;
        this.show(fitted, name);
        this.onModel(fitted, problem.source);
      } else if (update.kind === 'path') this.#showPath(update.path);
      else if (update.kind === 'held-out' && fitted) setTiles('figures', modelTiles(fitted, update));
    };
    reveal('model');
    byId('results').ariaBusy = 'true';
    setText('no-model', problem.open ? 'Choosing the strength by cross-validation…' : 'Preparing the data…');
    await run('train', { problem, validation }, hear);
    if (!fitted && trace.length > 0 && this.#shown) this.show(this.#shown.model, this.#shown.name);
    this.#rest();
  }

  show(model: ModelSummary, name: string): void {
    const { report, cv } = model;
    this.#shown = { model, name };
    this.#begin(name, verdictOf(report), describeModel(model));
    byId('verdict').dataset.tone = report?.converged ? 'good' : 'warn';
    setTiles('figures', modelTiles(model, cv && { metrics: cv.heldOut, folds: cv.folds }));
    setList('model-warnings', report?.warnings.map(sentence) ?? []);
    const where = report ? [`the backend is ${BACKEND_NAMES[report.backend]} (${report.backendReason})`] : [];
    setList('model-notes', [...model.notes, ...where].map(sentence));
    showWeights(model);
    for (const id of ['download-model', 'weights-card']) show(id, true);
    show('gap-card', report?.trace !== undefined);
    show('cv-card', cv !== undefined);
    this.#gap.show(() => ({ ...convergenceChart(report?.trace ?? []), ...MARGINS }));
    this.#curve.show(cv && (() => ({ ...cvChart(cv), ...MARGINS })));
  }

  #begin(name: string, verdict: string, about: string): void {
    setText('model-name', name);
    setText('model-about', about);
    setText('verdict', verdict);
    byId('verdict').dataset.tone = '';
    for (const id of ['model-warnings', 'model-notes']) setList(id, []);
    for (const id of ['no-model', 'download-model', 'weights-card', 'path-card', 'cv-card']) show(id, false);
    for (const id of ['results', 'gap-card']) show(id, true);
    for (const chart of [this.#gap, this.#path, this.#curve]) chart.show();
    byId('results').ariaBusy = 'false';
  }

  #showTrace(trace: TracePoint[]): void {
    this.#gap.show(() => {
      const last = trace[trace.length - 1];
      setTiles('figures', [gapTile(last), ['Time', duration(last.seconds), `${figure(last.passes, 3)} passes`]]);
      return { ...convergenceChart(trace), ...MARGINS };
    });
  }

  #showPath(path: Path): void {
    show('path-card', true);
    this.#path.show((width) => fittedPathChart(path, width));
  }

  #rest(): void {
    byId('results').ariaBusy = 'false';
    setText('no-model', 'Open some data and press Fit. The defaults choose the strength by cross-validation.');
    show('no-model', !this.#shown);
    show('results', this.#shown !== undefined);
  }
}
