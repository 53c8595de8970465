import { byId } from './dom.js';

const KEY = 'svrg-theme';

export function setUpTheme(): void {
  const choice = byId<HTMLSelectElement>('theme');
  const apply = () => document.documentElement.style.setProperty('color-scheme', choice.value);
  choice.addEventListener('change', apply);
  try {
    choice.value = localStorage.getItem(KEY) ?? choice.value;
    choice.addEventListener('change', () => localStorage.setItem(KEY, choice.value));
  } catch {
    // The browser blocks storage, so a choice lasts only as long as the page.
  }
  apply();
}
