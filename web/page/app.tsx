// The frame of the page: the masthead, the form, the view that is chosen, and the status bar.
import { useErrorBoundary, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { platform as threads } from '../../src/compute/platform-browser.js';
import { plural } from '../../src/messages/wording.js';
import { stop } from './activity.js';
import { CodeView } from './code/code-view.js';
import { memoryForm, sourceOf } from './data/data.js';
import { DataChoice, SourceView } from './data/data-view.js';
import { hurry } from './engine.js';
import { attempt } from './form.js';
import { ModelView } from './model/model-view.js';
import { Menu } from './parts/controls.js';
import { PredictView } from './predict/predict-view.js';
import { predictionOf } from './predict/requests.js';
import { ProblemForm } from './problem/problem-form.js';
import { RaceView } from './race/race-view.js';
import { type Answer, answerTo, type State, state } from './state.js';
import { Tabs } from './tabs.js';
import { chooseTheme } from './theme.js';
import { sentence } from './wording.js';

const PANELS = { Data: SourceView, Model: ModelView, Predict: PredictView, Code: CodeView, Race: RaceView };

function Masthead() {
  const { gpu, theme } = state;
  useLayoutEffect(() => document.documentElement.style.setProperty('color-scheme', theme), [theme]);
  const found = gpu && 'name' in gpu && `WebGPU: ${gpu.name}${gpu.isSoftware ? ' (software)' : ''}`;
  return (
    <header class="masthead">
      <h1>
        <img src="icon.svg" alt="" width="26" height="26" />
        svrg <span>workbench</span>
      </h1>
      <ul class="chips" aria-label="This machine">
        <li id="threads">{`CPU: ${plural(threads.cores(), 'thread')}${crossOriginIsolated ? '' : ' (page not isolated)'}`}</li>
        <li id="adapter">{found || (gpu ? 'No WebGPU: using the CPU' : 'Looking for WebGPU…')}</li>
      </ul>
      <Menu
        aria-label="Theme"
        value={theme}
        choices={Object.entries({ 'light dark': 'System theme', light: 'Light', dark: 'Dark' })}
        onChoice={chooseTheme}
      />
    </header>
  );
}

/** What is wrong with an input, or with the answer to it. It lasts for as long as that input does. */
function faultOf(inputNow: () => unknown, answer?: Answer<'open' | 'predict'>): string | undefined {
  const [input, error] = attempt(inputNow);
  const ending = answerTo(input, answer)?.ending;
  return ending?.kind === 'failed' ? ending.message : state.isTyping ? undefined : error?.message;
}

function Failures() {
  const { failure, incoming, data, view, answers } = state;
  const faults = [
    failure,
    faultOf(memoryForm().size),
    ...[incoming, data].map((it) => it && faultOf(() => sourceOf(it), it.tried)),
    view === 'Predict' && faultOf(predictionOf, answers.predict),
  ].filter((it) => typeof it === 'string');
  const alert = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void (failure && alert.current?.scrollIntoView({ block: 'nearest' })), [failure]);
  return (
    <div role="alert" class="callout bad" hidden={faults.length === 0} ref={alert}>
      {[...new Set(faults)].map((fault) => (
        <p>{sentence(fault)}</p>
      ))}
    </div>
  );
}

/** A view that cannot be drawn, as of a model file that was edited by hand, must not take the page with it. */
function View() {
  const [failed, setFailed] = useState<{ message: string } & Pick<State, 'view' | 'result'>>();
  const { view, result } = state;
  useErrorBoundary(({ message }) => setFailed({ message, view, result }));
  const Panel = PANELS[view];
  if (failed?.view !== view || failed.result !== result) return <Panel />;
  return <p class="callout bad">{`This view cannot be drawn: ${failed.message}`}</p>;
}

function Body() {
  return (
    <div class="workbench">
      <aside aria-label="Setup">
        <DataChoice />
        <ProblemForm />
        <p class="hint">
          Your data stays in this browser.{' '}
          <a href="licenses.txt" target="_blank" rel="noopener">
            Licences
          </a>
        </p>
      </aside>
      <main>
        <Tabs />
        <Failures />
        <section id="view" role="tabpanel" aria-labelledby={`${state.view}-tab`}>
          <View />
        </section>
      </main>
    </div>
  );
}

function StatusBar() {
  const { text, detail, fraction, canHurry, isRunning, isBusy } = state.status;
  /** Where the focus goes when a button disappears from under it. */
  const before = useRef<EventTarget | null>(null);
  const isLost = { cancel: !isRunning, hurry: !canHurry }[document.activeElement?.id ?? ''];
  if (isLost) (before.current as HTMLElement | null)?.focus({ preventScroll: true });
  function onFocusIn({ currentTarget, relatedTarget }: FocusEvent) {
    if (!(currentTarget as Node).contains(relatedTarget as Node)) before.current = relatedTarget;
  }
  return (
    <footer id="activity" data-busy={isBusy || undefined} onFocusIn={onFocusIn}>
      {/* A screen reader speaks each change of the stage, so the running figures stand apart from it. */}
      <span id="stage" role="status">
        {text}
      </span>
      <span id="stage-detail" class="hint">
        {detail}
      </span>
      {isRunning && <progress key={fraction === undefined} aria-labelledby="stage" value={fraction} />}
      {canHurry && (
        <button type="button" id="hurry" onClick={hurry}>
          Finish now
        </button>
      )}
      {isRunning && (
        <button type="button" id="cancel" aria-keyshortcuts="Escape" onClick={stop}>
          Cancel
        </button>
      )}
    </footer>
  );
}

export function App() {
  // A job's progress comes many times a second, and concerns only the status bar.
  const { status: _, ...rest } = state;
  const body = useMemo(() => <Body />, [Object.keys(rest).length, ...Object.values(rest)]);
  return (
    <>
      <Masthead />
      {body}
      <StatusBar />
    </>
  );
}
