export const EXIT = { done: 0, failure: 1, usage: 2, notConverged: 3, interrupted: 130 } as const;

/** npm and npx pass on the Ctrl-C that their child has already had from the terminal. That echo comes within this. */
const ECHO_MS = 200;

/**
 * Aborts at the first Ctrl-C, unless `isHandled` has seen to it in another way. The second is left to the system, which
 * ends the process even in a busy loop.
 */
export function interruptSignal(names: NodeJS.Signals[] = ['SIGINT'], isHandled = () => false): AbortSignal {
  let isFirst = true;
  const controller = new AbortController();
  const interrupt = (name: NodeJS.Signals) => {
    if (isFirst && !isHandled()) controller.abort();
    isFirst = false;
    setTimeout(() => process.off(name, interrupt), ECHO_MS).unref();
  };
  for (const name of names) process.on(name, interrupt);
  return controller.signal;
}
