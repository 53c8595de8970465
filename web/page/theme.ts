import { update } from './state.js';

const KEY = 'svrg-theme';

/** If the browser blocks storage, a choice lasts only as long as the page. */
function stored<Value>(use: (storage: Storage) => Value): Value | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

export const savedTheme = (): string | undefined => stored((storage) => storage.getItem(KEY)) ?? undefined;

export function chooseTheme(theme: string): void {
  stored((storage) => storage.setItem(KEY, theme));
  update({ theme });
}
