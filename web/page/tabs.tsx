import { state, update, VIEWS, type View } from './state.js';

const tabOf = (view: View) => document.getElementById(`${view}-tab`) as HTMLElement;

/** Shows a view, and scrolls to it: in a narrow window it lies below the form. */
export function reveal(view: View): void {
  if (view !== state.view && document.activeElement?.closest('[role=tabpanel]')) tabOf(view).focus();
  update({ view });
  const { top } = tabOf(view).getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) tabOf(view).scrollIntoView({ block: 'start' });
}

function step(event: KeyboardEvent, at: number): void {
  const place = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
  if (place === undefined) return;
  event.preventDefault();
  const view = VIEWS[(place + VIEWS.length) % VIEWS.length];
  update({ view });
  tabOf(view).focus();
}

export const Tabs = () => (
  <div role="tablist" aria-label="Views">
    {VIEWS.map((view, at) => (
      <button
        type="button"
        role="tab"
        id={`${view}-tab`}
        aria-controls="view"
        aria-selected={view === state.view}
        tabIndex={view === state.view ? 0 : -1}
        onClick={() => update({ view })}
        onKeyDown={(event) => step(event, at)}
      >
        {view}
      </button>
    ))}
  </div>
);
