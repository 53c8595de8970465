// The jobs that the state calls for, in the order in which they are done.
import type { Jobs } from '../protocol.js';
import { run, type Want } from './activity.js';
import { editData, isSameFile, sourceOf } from './data/data.js';
import { attempt } from './form.js';
import { predictionOf, recordOf } from './predict/requests.js';
import { answerTo, type Data, FIRST_PANELS, isSame, state, update } from './state.js';

function opening(data?: Data): Want | undefined {
  const [input] = attempt(() => data && sourceOf(data));
  if (!data || !input || answerTo(input, data.tried)) return undefined;
  function edit(change: Partial<Data>) {
    // The button that had the focus is about to go.
    const next = change.opened?.preview.hasLabels ? 'fit' : 'Data-tab';
    const isLost = change.opened && document.activeElement?.closest('#welcome, #incoming');
    editData(change, data?.id);
    if (isLost) queueMicrotask(() => document.getElementById(next)?.focus({ preventScroll: true }));
  }
  return {
    isNeeded: true,
    isMoot() {
      const now = state.incoming?.tried && state.data?.id === data.id ? state.data : (state.incoming ?? state.data);
      return !isSameFile(input, attempt(() => now && sourceOf(now))[0] ?? input);
    },
    async work() {
      const ending = await run('open', input, (news) => {
        if (news.kind === 'glance') edit({ opened: { source: input, preview: news.preview } });
      });
      return () => {
        const isIncoming = state.incoming?.id === data.id;
        const kept = isIncoming ? { opened: undefined } : {};
        const found = ending.kind === 'done' ? { opened: { source: input, preview: ending.output } } : kept;
        edit({ tried: { input, ending }, ...found });
        if (isIncoming && ending.kind === 'done') adopt();
      };
    },
  };
}

/** Nothing that was said of other data carries over. */
function adopt(): void {
  const fresh = { rows: undefined, keep: [], record: new Map(), forms: {}, showsExamples: false };
  update({ data: state.incoming, incoming: undefined, ...fresh });
}

function inspecting(file?: File): Want | undefined {
  if (!file) return undefined;
  return {
    isNeeded: true,
    async work() {
      const ending = await run('inspect', file);
      return () => {
        if (state.incomingModel === file) update({ incomingModel: undefined });
        if (ending.kind === 'failed') update({ failure: ending.message });
        if (ending.kind === 'done')
          update({ result: { ...ending.output, fileName: file.name, isSaved: true }, panels: FIRST_PANELS });
      };
    },
  };
}

function asking<Name extends 'effects' | 'predict' | 'score'>(
  job: Name,
  inputNow: () => Jobs[Name]['input'] | undefined,
): Want | undefined {
  const [input] = attempt(inputNow);
  if (!input || answerTo(input, state.answers[job])) return undefined;
  return {
    ...(job === 'predict' && { isMoot: () => !isSame(input, attempt(inputNow)[0]) }),
    async work() {
      const ending = await run(job, input);
      return () => update({ answers: { ...state.answers, [job]: { input, ending } } });
    },
  };
}

export function firstWant(): Want | undefined {
  const { view, result, answers, panels } = state;
  const model = result?.model;
  const hasPredicted = answers.predict?.input.model === model?.file;
  return (
    opening(state.incoming) ??
    opening(state.data) ??
    inspecting(state.incomingModel) ??
    // One more than is drawn shows whether there are more.
    asking('effects', () => (model?.isAdditive ? { model: model.file, top: panels + 1 } : undefined)) ??
    (view === 'Predict' ? asking('score', recordOf) : undefined) ??
    (view === 'Predict' || (view === 'Code' && hasPredicted) ? asking('predict', predictionOf) : undefined)
  );
}
