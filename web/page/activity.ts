// Runs one job at a time, under the status bar: its progress, its Cancel button, and its failure.
import { duration } from '../../src/messages/figures.js';
import type { Jobs, Update } from '../protocol.js';
import { byId, setText, show } from './dom.js';
import { cancel, send } from './engine.js';
import { FieldError } from './fields.js';
import { sentence } from './wording.js';

let queue: Promise<unknown> = Promise.resolve();
let latest = 0;
let state: 'idle' | 'busy' | 'cancelling' = 'idle';
/** Where the focus goes when the Cancel button disappears from under it. */
let starter: Element | null = null;

export const isIdle = (): boolean => state === 'idle';

export function fail(message: string): void {
  setText('failure', sentence(message));
  show('failure', true);
  byId('failure').scrollIntoView({ block: 'nearest' });
}

function setStage(text: string, detail = '', fraction?: number): void {
  // A screen reader speaks each change of the stage, so the running figures stand apart from it.
  if (byId('stage').textContent !== text) setText('stage', text);
  setText('stage-detail', detail);
  if (fraction === undefined) byId('progress').removeAttribute('value');
  else byId<HTMLProgressElement>('progress').value = fraction;
}

function setBusy(isBusy: boolean): void {
  state = isBusy ? 'busy' : 'idle';
  if (isBusy) starter = document.activeElement;
  else if (document.activeElement === byId('cancel')) (starter as HTMLElement | null)?.focus();
  show('progress', isBusy);
  show('cancel', isBusy);
  // A button that was disabled outright would lose the keyboard's focus.
  for (const button of document.querySelectorAll('[data-starts]')) button.ariaDisabled = String(isBusy);
}

function stop(): void {
  if (state !== 'busy') return;
  state = 'cancelling';
  setStage('Cancelling');
  cancel();
}

/** Cancels the job that is running, if one is, and runs this one. Gives undefined if it fails or is cancelled. */
export function run<Name extends keyof Jobs>(
  job: Name,
  input: Jobs[Name]['input'],
  hear?: (update: Update) => void,
): Promise<Jobs[Name]['output'] | undefined> {
  const ticket = ++latest;
  stop();
  const result = queue.then(async () => {
    if (ticket !== latest) return undefined;
    const started = performance.now();
    show('failure', false);
    setBusy(true);
    setStage('Starting');
    const ending = await send({ job, input }, (update) => {
      if (update.kind === 'stage' && state === 'busy') setStage(update.text, update.detail, update.fraction);
      hear?.(update);
    });
    setBusy(false);
    const time = duration((performance.now() - started) / 1000);
    setStage({ done: 'Done', cancelled: 'Cancelled', failed: 'Failed' }[ending.kind], `after ${time}`);
    if (ending.kind === 'failed') fail(ending.message);
    return ending.kind === 'done' && ticket === latest ? (ending.output as Jobs[Name]['output']) : undefined;
  });
  queue = result;
  return result;
}

/** Acts on a form unless a job is running, and shows what is wrong with its fields. */
export function onSubmit(form: HTMLFormElement, act: () => unknown): void {
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    try {
      if (isIdle()) await act();
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      fail(error.message);
    }
  });
}

/** Acts on a button unless a job is running. */
export function onPress(id: string, act: () => unknown): void {
  byId(id).addEventListener('click', () => isIdle() && act());
}

export function setUpActivity(): void {
  byId('cancel').addEventListener('click', stop);
  addEventListener('keydown', ({ key }) => key === 'Escape' && stop());
}
