// svrg's first call and its warm calls, beside the fastest peer.
import type { PeerTime } from './peers.js';
import { duration, markdownTable, printSection, speedUp } from './print.js';
import { geometricMean, timed, warmMedian } from './timing.js';

export interface Race {
  peer: PeerTime;
  warm: number;
  cold: number;
}

/** The first call in a process, the median of warm ones, and the result. */
export async function coldAndWarm<Result>(work: () => Promise<Result>) {
  const results: Result[] = [];
  const call = timed(async () => {
    results[0] = await work();
  });
  const cold = await call();
  return { cold, warm: await warmMedian(call, 1), result: results[0] };
}

export function printRaces(title: string, races: [name: string, race: Race][]): void {
  const rows = races.map(([name, { peer, warm, cold }]) => {
    const gains = [warm, cold].map((seconds) => (peer.stopped ? '> ' : '') + speedUp(peer.seconds / seconds));
    return [name, peer.name, duration(warm), ...gains];
  });
  const means = (['warm', 'cold'] as const).map((kind) =>
    speedUp(geometricMean(races.map(([, race]) => race.peer.seconds / race[kind]))),
  );
  const header = ['job', 'fastest peer', 'svrg', 'speed-up', 'first call'];
  printSection(title, markdownTable(header, [...rows, ['**geometric mean**', '', '', ...means]]));
}
