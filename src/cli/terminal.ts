// All text that a terminal shows: results, messages, and a progress line.
import { once } from 'node:events';
import type { Text } from '../io/write-file.js';
import { withFlags } from './flags.js';

/** Work that is over sooner than this shows no progress. */
const DELAY_MS = 200;
const FRAME_MS = 80;

let draw: (((text: string) => void) & { clear(): void }) | undefined;

/** Names and labels come from files, and must not be able to steer a terminal or turn its lines around. */
const STEERING = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

export const printable = (line: string): string => line.replace(STEERING, ' ');

const textOf = (lines: string[]) => `${lines.map(printable).join('\n')}\n`;

/** These escapes leave the meaning of JSON as it was. */
const escaped = (data: string) =>
  data.replace(STEERING, (it) => (it === '\n' ? it : `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`));

/** Writes to standard output, no faster than it is read. It stops if the reader has gone. A file or a pipe gets the exact text. */
export async function print(text: Text): Promise<void> {
  const [{ stdout }, decoder] = [process, new TextDecoder()];
  const shown = (piece: string | Uint8Array) =>
    escaped(typeof piece === 'string' ? piece : decoder.decode(piece, { stream: true }));
  try {
    for await (const piece of typeof text === 'string' ? [text] : text)
      if (!stdout.write(stdout.isTTY ? shown(piece) : piece)) await once(stdout, 'drain');
  } catch (error) {
    if (Object(error).code !== 'EPIPE') throw error;
  }
}

export const printLines = (lines: string[]): Promise<void> => print(textOf(lines));

/** Writes to standard error. */
export function tellLines(lines: string[]): void {
  draw?.clear();
  process.stderr.write(textOf(lines));
}

export const tell = (kind: 'svrg' | 'note' | 'warning', message: string): void =>
  tellLines([`${kind}: ${withFlags(message)}`]);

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
  let due = performance.now() + delay;
  let isOver = false;
  try {
    return await work((update) => {
      if (performance.now() < due) return;
      due = performance.now() + FRAME_MS;
      if (draw) return draw(describe(update));
      // This package takes longer to load than a small fit takes to run.
      import('log-update').then(({ createLogUpdate }) => {
        draw ??= createLogUpdate(screen(), { showCursor: true });
        if (!isOver) draw(describe(update));
      });
    });
  } finally {
    isOver = true;
    draw?.clear();
  }
}
