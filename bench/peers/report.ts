import { count, duration, markdownTable, printSection, scientific, times } from '../support/print.js';
import { TARGET_ERROR } from '../support/score.js';
import { geometricMean } from '../support/timing.js';
import type { Case } from './cases.js';
import type { Optimum } from './optimum.js';
import type { Measurement, OurResult } from './ours.js';
import type { Peer } from './peers.js';
import type { PeerResult } from './theirs.js';

export interface Outcome {
  benchCase: Case;
  optima: Optimum[];
  ours: OurResult;
  theirs: PeerResult[];
}

const reached = ({ error }: Measurement) => error <= TARGET_ERROR;

function timeCell(measurement: Measurement): string {
  return reached(measurement) ? duration(measurement.seconds) : `**error ${scientific(measurement.error)}**`;
}

function peerCell(result: PeerResult | undefined): string {
  if (!result) return '';
  const { measurement, setting } = result;
  if (measurement) return timeCell(measurement);
  return setting.timedOut ? `> ${duration(setting.limit)}` : 'not reached';
}

/** The fastest peer's time over ours. NaN unless both reached the target. */
function speedUp({ theirs }: Outcome, ours: Measurement): number {
  const seconds = theirs.flatMap(({ measurement }) => (measurement && reached(measurement) ? measurement.seconds : []));
  return seconds.length > 0 && reached(ours) ? Math.min(...seconds) / ours.seconds : Number.NaN;
}

const ratioCell = (ratio: number) => (Number.isNaN(ratio) ? 'none' : times(ratio));

export function printTimes(title: string, outcomes: Outcome[], allPeers: Peer[]): void {
  const peers = allPeers.filter((peer) => outcomes.some(({ theirs }) => theirs.some((result) => result.peer === peer)));
  const rows = outcomes.map((outcome) => {
    const { benchCase, ours, theirs } = outcome;
    return [
      benchCase.title,
      `${benchCase.ratio}`,
      ...peers.map((peer) => peerCell(theirs.find((result) => result.peer === peer))),
      ...[ours.oneThread, ours.allThreads, ours.cold].map(timeCell),
      ...[ours.oneThread, ours.allThreads].map((measurement) => ratioCell(speedUp(outcome, measurement))),
    ];
  });
  const summarize = (name: string, statistic: (ratios: number[]) => number) => [
    `**${name}**`,
    ...Array<string>(peers.length + 4).fill(''),
    ...(['oneThread', 'allThreads'] as const).map((run) =>
      ratioCell(statistic(outcomes.map((outcome) => speedUp(outcome, outcome.ours[run])))),
    ),
  ];
  const summary = [summarize('geometric mean', geometricMean), summarize('worst', (ratios) => Math.min(...ratios))];
  const ourColumns = ['svrg, 1 thread', 'all threads', 'cold', 'speed-up, 1', 'speed-up, all'];
  const header = ['case', 'λ/λmax', ...peers.map((peer) => peer.name), ...ourColumns];
  printSection(title, markdownTable(header, outcomes.length > 1 ? [...rows, ...summary] : rows));
}

function settingCell(result: PeerResult | undefined): string {
  if (!result) return '';
  const { variant, found, ladder } = result.setting;
  const trial = found ?? ladder.at(-1);
  if (!trial) return 'no fit ended';
  return `${variant}, ${scientific(trial.tolerance)} → ${scientific((result.measurement ?? trial).error)}`;
}

export function printAccuracy(outcomes: Outcome[], peers: Peer[]): void {
  const rows = outcomes.map(({ benchCase, optima, ours, theirs }) => [
    benchCase.name,
    count(ours.nonzeros),
    scientific(Math.max(0, ...optima.map(({ doubt }) => doubt))),
    ...peers.map((peer) => settingCell(theirs.find((result) => result.peer === peer))),
    `${scientific(Math.max(0, ours.allThreads.error))}${ours.converged ? '' : ', **not converged**'}`,
  ]);
  printSection(
    'Accuracy',
    markdownTable(['case', 'nonzeros', 'optimum proved to', ...peers.map((peer) => peer.name), 'svrg'], rows),
    "For a peer: its fastest variant, its tolerance → the relative error reached. A path's error is that of its worst point.",
  );
}

export function printMethod(): void {
  printSection(
    'Method',
    `Time to a relative objective error of ${TARGET_ERROR.toExponential()}, with an l1 penalty, no intercept, and the data
in memory as float64. Times are medians of warm calls; a peer that is far behind, and any call of many seconds, is timed
once unless --runs is given. Each peer has its own layout and the loosest tolerance that reaches the error, and
scikit-learn's BLAS has all threads. "> t" means that the peer's fits were stopped after t without reaching it. svrg
runs on its defaults, with its copying and its certificate; "cold" is its first call in a new process. The speed-up is
over the fastest peer.`.replaceAll('\n', ' '),
  );
}
