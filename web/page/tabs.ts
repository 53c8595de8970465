import { byId } from './dom.js';

const VIEWS = ['data', 'model', 'predict', 'code', 'race'] as const;
type View = (typeof VIEWS)[number];

const tabOf = (view: View) => byId(`${view}-tab`);

export const isShown = (view: View): boolean => !byId(view).hidden;

function select(chosen: View): void {
  for (const view of VIEWS) {
    byId(view).hidden = view !== chosen;
    tabOf(view).ariaSelected = String(view === chosen);
    tabOf(view).tabIndex = view === chosen ? 0 : -1;
  }
}

/** Shows a view, and scrolls to it: in a narrow window it lies below the form. */
export function reveal(view: View): void {
  const hadFocus = VIEWS.some((other) => other !== view && byId(other).contains(document.activeElement));
  select(view);
  if (hadFocus) tabOf(view).focus();
  const { top } = tabOf(view).getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) tabOf(view).scrollIntoView({ block: 'start' });
}

export function setUpTabs(onChoice: (view: View) => void): void {
  const choose = (view: View) => {
    select(view);
    onChoice(view);
  };
  for (const [at, view] of VIEWS.entries()) {
    tabOf(view).addEventListener('click', () => choose(view));
    tabOf(view).addEventListener('keydown', (event) => {
      const place = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
      if (place === undefined) return;
      event.preventDefault();
      const next = VIEWS[(place + VIEWS.length) % VIEWS.length];
      choose(next);
      tabOf(next).focus();
    });
  }
  select('data');
}
