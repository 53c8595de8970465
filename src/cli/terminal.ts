// All that goes to standard error: messages, and a progress line that shows only on a terminal.
import { withFlags } from './flags.js';

/** Work that is over sooner than this shows no progress. */
const DELAY_MS = 200;
const FRAME_MS = 80;

let draw: (((text: string) => void) & { clear(): void }) | undefined;

/** Names and labels come from files, and must not be able to steer a terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

export function tell(kind: 'svrg' | 'note' | 'warning', message: string): void {
  draw?.clear();
  process.stderr.write(`${kind}: ${printable(withFlags(message))}\n`);
}

export const note = (message: string): void => tell('note', message);

/** A terminal that does not know its size, as in a container, says 0 by 0, and then nothing would be drawn. */
function screen(): NodeJS.WriteStream {
  const { stderr } = process;
  if (stderr.columns > 0 && stderr.rows > 0) return stderr;
  return { write: (text: string) => stderr.write(text) } as NodeJS.WriteStream;
}

/**
 * Runs `work` under a live line, which `show` keeps up to date. Away from a terminal there is no `show`, so that
 * nobody computes progress in vain.
 */
export async function withProgress<Update, T>(
  describe: (update: Update) => string,
  work: (show?: (update: Update) => void) => Promise<T>,
  delay = DELAY_MS,
): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work();
  draw ??= (await import('log-update')).createLogUpdate(screen(), { showCursor: true });
  let due = performance.now() + delay;
  try {
    return await work((update) => {
      if (performance.now() < due) return;
      due = performance.now() + FRAME_MS;
      draw?.(describe(update));
    });
  } finally {
    draw.clear();
  }
}
