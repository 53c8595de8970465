import { duration, figure } from '../../../src/messages/figures.js';
import type { TracePoint } from '../../../src/solvers/report.js';
import { scientific } from '../../format.js';
import type { Problem, Runner, Update } from '../../protocol.js';
import { onSubmit, run } from '../activity.js';
import { Chart, SERIES } from '../chart.js';
import { byId, element, setTable, setText, show } from '../dom.js';
import { Fields } from '../fields.js';
import { BACKEND_NAMES, describeProblem, sentence, VERDICTS } from '../wording.js';
import { type Axes, raceChart } from './race-chart.js';

const RACES: Record<string, Runner[]> = {
  methods: [
    { name: 'auto', options: { method: 'auto', backend: 'cpu' } },
    { name: 'VRPSG', options: { method: 'vrpsg', backend: 'cpu' } },
    { name: 'SGD', options: { method: 'sgd', backend: 'cpu' } },
    { name: 'AFG', options: { method: 'afg', backend: 'cpu' } },
  ],
  backends: [
    { name: 'WebGPU', options: { backend: 'webgpu' } },
    { name: 'CPU', options: { backend: 'cpu' } },
  ],
};

const SECONDS = 5;

interface Lane {
  name: string;
  trace: TracePoint[];
  finish?: Extract<Update, { kind: 'finish' }>;
}

function resultOf({ trace, finish }: Lane, isOver: boolean): string {
  if (!finish) return isOver ? 'Did not finish' : trace.length > 0 ? 'Running' : 'Waiting';
  if (finish.report) return finish.timedOut ? 'Out of time' : VERDICTS[finish.report.stoppedBy];
  return sentence(finish.failure ?? '');
}

function standing(lane: Lane, k: number, isOver: boolean): (Node | string)[] {
  const report = lane.finish?.report;
  const last = report ?? lane.trace.at(-1);
  const swatch = element('span', { className: 'swatch' });
  swatch.style.background = SERIES[k];
  const figures = last
    ? [
        duration(last.seconds),
        figure(last.passes, 3),
        last.gap === null ? 'none' : scientific(last.gap),
        figure(last.objective, 8),
      ]
    : ['', '', '', ''];
  const where = report ? `${BACKEND_NAMES[report.backend]}${report.backendReason.replace(/^asked for/, '')}` : '';
  return [element('b', {}, swatch, lane.name), resultOf(lane, isOver), ...figures, where];
}

export class RaceView {
  readonly #fields = new Fields(byId<HTMLFormElement>('race-form'));
  readonly #chart = new Chart('race-chart', 'The error of each runner as it goes, on log scales', 380);
  #lanes: Lane[] = [];
  #isOver = true;

  constructor(problem: () => Problem) {
    onSubmit(this.#fields.form, () => this.#race(problem()));
    for (const id of ['race-x', 'race-y']) byId(id).addEventListener('change', () => this.#draw());
  }

  allow(hasProblem: boolean): void {
    byId<HTMLButtonElement>('start-race').disabled = !hasProblem;
  }

  async #race(problem: Problem): Promise<void> {
    const runners = RACES[this.#fields.control('runners').value];
    const seconds = this.#fields.number('seconds', 'a number above 0', (value) => value > 0) ?? SECONDS;
    await run('race', { problem, runners, seconds }, (update) => {
      if (update.kind === 'start') {
        this.#lanes = runners.map(({ name }) => ({ name, trace: [] }));
        this.#isOver = false;
        setText('race-name', problem.source.name);
        setText('race-about', describeProblem(update.options.loss, update.options));
        show('no-race', false);
        show('race-results', true);
      } else if (update.kind === 'point') this.#lanes[update.runner].trace.push(update.point);
      else if (update.kind === 'finish') this.#lanes[update.runner].finish = update;
      this.#draw();
    });
    this.#isOver = true;
    this.#showStandings();
  }

  #showStandings(): void {
    const head = ['Runner', 'Result', 'Time', 'Passes', 'Gap', 'Objective', 'Backend'];
    setTable(
      'standings',
      head,
      this.#lanes.map((lane, k) => standing(lane, k, this.#isOver)),
    );
  }

  #draw(): void {
    const [x, y] = ['race-x', 'race-y'].map((id) => byId<HTMLSelectElement>(id).value);
    this.#chart.show((size) => {
      this.#showStandings();
      return raceChart(this.#lanes, { x, y } as Axes, size);
    });
  }
}
