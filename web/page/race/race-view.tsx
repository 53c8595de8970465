import { duration, figure } from '../../../src/messages/figures.js';
import { scientific } from '../../format.js';
import type { Runner } from '../../protocol.js';
import { command, run } from '../activity.js';
import type { Form } from '../form.js';
import { Card, Hint, Listing, Table } from '../parts/blocks.js';
import { Chart, SERIES } from '../parts/chart.js';
import { Button, Controls, submitting } from '../parts/controls.js';
import { formOf } from '../predict/requests.js';
import { hasGpu } from '../problem/fields.js';
import { problemNow } from '../problem/setup.js';
import { type Lane, outputOf, type State, state, update } from '../state.js';
import { tracing } from '../tracing.js';
import { BACKEND_NAMES, describeProblem, sentence, VERDICTS } from '../wording.js';
import { type Axes, type RacePoint, raceChart } from './race-chart.js';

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

function raceForm(): Form {
  const races = { methods: 'auto against VRPSG, SGD and AFG', ...(hasGpu() && { backends: 'WebGPU against the CPU' }) };
  return formOf({
    runners: () => ({ choices: Object.entries(races), size: 'wide' }),
    lap: () => ({ label: 'Seconds for each', placeholder: String(SECONDS) }),
    y: () => ({ label: 'Up', choices: Object.entries({ gap: 'Duality gap', error: 'Objective error' }) }),
    x: () => ({ label: 'Across', choices: Object.entries({ seconds: 'Time', passes: 'Passes' }) }),
  });
}

async function race(): Promise<void> {
  const [problem, form] = [problemNow({ model: 'linear' }), raceForm()];
  const runners = RACES[form.text('runners') as string];
  const seconds = form.number('lap', 'a number above 0', (value) => value > 0) ?? SECONDS;
  const edit = (change: (lane: Lane, k: number) => Partial<Lane>, isOver = false) => {
    const { race } = state;
    if (race?.problem === problem)
      update({ race: { ...race, isOver, lanes: race.lanes.map((lane, k) => ({ ...lane, ...change(lane, k) })) } });
  };
  const live = tracing((traces) => edit((_, k) => ({ trace: traces[k] ?? [] })));
  await run('race', { problem, runners, seconds }, (news) => {
    if (news.kind === 'start')
      update({
        race: {
          problem,
          options: news.options,
          lanes: runners.map(({ name }) => ({ name, trace: [] })),
          isOver: false,
        },
      });
    else if (news.kind === 'point') live.add(news.runner, news.point);
    else if (news.kind === 'finish') edit((_, k) => (k === news.runner ? { finish: news } : {}));
  });
  live.flush();
  edit(() => ({}), true);
}

function resultOf({ trace, finish }: Lane, isOver: boolean): string {
  if (!finish) return isOver ? 'Did not finish' : trace.length > 0 ? 'Running' : 'Waiting';
  if (finish.report) return finish.timedOut ? 'Out of time' : VERDICTS[finish.report.stoppedBy];
  return sentence(finish.failure ?? '');
}

function standing(lane: Lane, k: number, isOver: boolean) {
  const report = lane.finish?.report;
  const last = report ?? lane.trace.at(-1);
  const figures = last
    ? [
        duration(last.seconds),
        figure(last.passes, 3),
        last.gap === null ? 'none' : scientific(last.gap),
        figure(last.objective, 8),
      ]
    : ['', '', '', ''];
  const where = report ? `${BACKEND_NAMES[report.backend]}${report.backendReason.replace(/^asked for/, '')}` : '';
  const name = (
    <b>
      <span class="swatch" style={{ background: SERIES[k] }} />
      {lane.name}
    </b>
  );
  return [name, resultOf(lane, isOver), ...figures, where];
}

function Results({ problem, options, lanes, isOver }: NonNullable<State['race']>) {
  const form = raceForm();
  const axes = form.read('text', ['x', 'y']) as unknown as Axes;
  const tools = (
    <div class="row inline">
      <Controls form={form} names={['y', 'x']} />
    </div>
  );
  return (
    <Card title={problem.source.name} about={describeProblem(options.loss, options)} tools={tools}>
      <Chart<RacePoint>
        id="race-chart"
        label="The error of each runner as it goes, on log scales"
        height={380}
        of={[lanes, axes.x, axes.y]}
        isLive={!isOver}
        design={(size) => raceChart(lanes, axes, size)}
        tell={({ name, x, y }) =>
          `${name}: ${scientific(y)} after ${axes.x === 'seconds' ? duration(x) : `${figure(x, 3)} passes`}`
        }
      />
      <Table
        id="standings"
        label="Standings"
        head={['Runner', 'Result', 'Time', 'Passes', 'Gap', 'Objective', 'Backend']}
        rows={lanes.map((lane, k) => standing(lane, k, isOver))}
      />
    </Card>
  );
}

function describeAdapter({ gpu }: State): string {
  if (!gpu) return '';
  if ('cause' in gpu) return `Everything runs on the CPU, since ${gpu.cause}. ${gpu.advice} to race WebGPU.`;
  const caution = ' It is a software adapter, which runs on the CPU: its times say nothing about a GPU.';
  return `The WebGPU adapter is ${gpu.name}.${gpu.isSoftware ? caution : ''}`;
}

async function checkDevice(): Promise<void> {
  const ending = await run('check', undefined);
  update({ answers: { ...state.answers, check: { input: undefined, ending } } });
}

export const RaceView = () => (
  <>
    <form class="card" noValidate onSubmit={submitting(() => command(race))}>
      <div class="fields">
        <Controls form={raceForm()} names={['runners', 'lap']} />
        <Button isPrimary commands>
          Start the race
        </Button>
      </div>
      <Hint id="race-adapter">{describeAdapter(state)}</Hint>
    </form>
    {state.race ? (
      <Results {...state.race} />
    ) : (
      <p class="empty">
        The runners solve the form's linear model on this machine, one after the other, in one plot. If you give no
        strength, they get a moderate one.
      </p>
    )}
    {hasGpu() && (
      <Listing
        id="device-report"
        what="report"
        title="Does WebGPU work here?"
        about="Runs every shader on a small problem, and compares it with the CPU. Paste the result into a bug report."
        tools={
          <Button commands onPress={() => command(checkDevice)}>
            Check WebGPU
          </Button>
        }
        text={outputOf(state.answers.check)?.join('\n')}
      />
    )}
  </>
);
