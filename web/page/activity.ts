// Gives the worker one job at a time. A command is what a button asks for, and only Cancel stops it. Every other job is
// a want: it follows from the state, and runs whenever the state has no answer to it.
import { duration } from '../../src/messages/figures.js';
import type { Ending, Jobs, Update } from '../protocol.js';
import { cancel, send } from './engine.js';
import { FieldError } from './form.js';
import { state, update } from './state.js';

export interface Want {
  /** Whether a command must wait for it. */
  isNeeded?: boolean;
  /** Whether its job would now be done in vain. It is then cancelled, and leaves no answer. */
  isMoot?(): boolean;
  work(): Promise<() => void>;
}

/** These are quick, and the status bar keeps the last word of the others. */
const QUIET: (keyof Jobs)[] = ['score', 'effects'];
const ENDINGS = { done: 'Done', cancelled: 'Cancelled', failed: 'Failed' };

let waiting: (() => Promise<unknown>) | undefined;
let running: { want?: Want; isDropped?: boolean; isCancelled?: boolean } | undefined;

const setStatus = (status: typeof state.status) => update({ status: { ...status, isBusy: true } });

/** Only a command or a want may call this. */
export async function run<Name extends keyof Jobs>(
  job: Name,
  input: Jobs[Name]['input'],
  hear?: (update: Update) => void,
): Promise<Ending<Jobs[Name]['output']>> {
  const [started, isQuiet] = [performance.now(), QUIET.includes(job)];
  if (!isQuiet) setStatus({ text: 'Starting', isRunning: true });
  const ending = await send({ job, input }, (news) => {
    if (news.kind !== 'stage') hear?.(news);
    else if (!running?.isCancelled) setStatus({ ...news, isRunning: true });
  });
  const detail = `after ${duration((performance.now() - started) / 1000)}`;
  if (!isQuiet) setStatus({ text: ENDINGS[ending.kind], detail });
  if (ending.kind === 'failed' && !running?.want) update({ failure: ending.message });
  return ending as Ending<Jobs[Name]['output']>;
}

function refuse({ message, field }: FieldError): void {
  update({ failure: message });
  const control = document.querySelector<HTMLElement>(`[name="${field}"]`);
  control?.closest('details')?.setAttribute('open', '');
  control?.focus();
}

/** Does the work once the data is read, unless another command is under way. */
export function command(work: () => Promise<unknown>): void {
  if (state.command) return;
  waiting = work;
  update({ command: 'waiting', failure: undefined });
}

export function stop(): void {
  if (waiting) update({ command: undefined });
  waiting = undefined;
  if (!running || !state.status.isRunning) return;
  running.isCancelled = true;
  setStatus({ text: 'Cancelling', isRunning: true });
  cancel();
}

async function start(want?: Want): Promise<void> {
  const own: typeof running = { want };
  const work = want ? undefined : waiting;
  running = own;
  if (work) {
    waiting = undefined;
    update({ command: 'running' });
  }
  try {
    const keep = await want?.work();
    if (!own.isDropped) keep?.();
    await work?.();
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    refuse(error);
  } finally {
    running = undefined;
    update(work ? { command: undefined } : {});
  }
}

/** Called after each change of the state, with the first want that has no answer. */
export function catchUp(want?: Want): void {
  if (running) {
    const { want: old } = running;
    if (old?.isMoot && !running.isDropped && (old.isMoot() || (waiting && !old.isNeeded))) {
      running.isDropped = true;
      cancel();
    }
  } else if (waiting) start(want?.isNeeded ? want : undefined);
  else if (want && !state.isTyping) start(want);
  const isBusy = Boolean(running ?? want);
  if (isBusy !== Boolean(state.status.isBusy)) update({ status: { ...state.status, isBusy } });
}
