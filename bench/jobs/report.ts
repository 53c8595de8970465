import { duration, markdownTable, printSection, times } from '../support/print.js';
import { geometricMean } from '../support/timing.js';
import type { PeerTime } from './theirs.js';

export interface Race {
  name: string;
  peer: PeerTime;
  warm: number;
  cold: number;
}

export function printRaces(title: string, races: Race[]): void {
  if (races.length === 0) return;
  const ratio = (value: number) => (value < 1 ? `**${times(value)}**` : times(value));
  const rows = races.map(({ name, peer, warm, cold }) => {
    const over = peer.stopped ? '> ' : '';
    const gains = [warm, cold].map((seconds) => over + ratio(peer.seconds / seconds));
    return [name, peer.name, over + duration(peer.seconds), duration(warm), duration(cold), ...gains];
  });
  const means = (['warm', 'cold'] as const).map((kind) =>
    ratio(geometricMean(races.map((race) => race.peer.seconds / race[kind]))),
  );
  const header = ['job', 'fastest peer', 'its time', 'svrg', 'cold', 'speed-up', 'cold speed-up'];
  printSection(title, markdownTable(header, [...rows, ['**geometric mean**', '', '', '', '', ...means]]));
}
