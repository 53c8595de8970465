// The Fit command, and how the model that it gave stands to what the form says now.
import { quoteAll } from '../../../src/messages/wording.js';
import type { Fitted, Problem, Search } from '../../protocol.js';
import { command, run } from '../activity.js';
import { fileNameOf, shownData } from '../data/data.js';
import { resultName } from '../files.js';
import { attempt } from '../form.js';
import { problemNow, problemOf, setupOf } from '../problem/setup.js';
import { FIRST_PANELS, isSame, type Result, state, update } from '../state.js';
import { reveal } from '../tabs.js';
import { tracing } from '../tracing.js';
import { labelOf } from '../wording.js';

export function editResult(change: Partial<Result>): void {
  if (state.result) update({ result: { ...state.result, ...change } });
}

/** With a `search`, the form's strength is the one selected in it. */
export function fit(search?: Search): void {
  if (!search && !state.command) reveal('Model');
  const { id } = (state.incoming?.tried ? state.data : (state.incoming ?? state.data)) ?? {};
  command(async () => {
    if (state.data?.id !== id) return reveal('Data');
    // A file that could not be read is forgotten once the work goes on without it.
    update({ incoming: undefined });
    const [problem] = attempt(problemNow);
    if (!problem) editResult({ outlived: 'failed' });
    await fitProblem(problem ?? problemNow(), search);
  });
}

async function fitProblem(problem: Problem, search?: Search): Promise<void> {
  const made = { problem, decimal: state.data?.opened?.preview.decimal };
  const fileName = resultName(fileNameOf(problem.source), 'model.json');
  const live = tracing(([trace = []]) => state.fitting && update({ fitting: { ...state.fitting, trace } }));
  function keep({ search: found, ...fitted }: Fitted) {
    // The old path stays, with no point marked, until it has been traced through the new model.
    const path = search?.path && { ...search.path, chosen: undefined };
    const result = { ...fitted, search: found && { ...found, path }, fileName, made, isSaved: false };
    update({ result, fitting: undefined, panels: FIRST_PANELS });
  }
  update({ fitting: { problem, trace: [], isPick: search !== undefined } });
  const ending = await run('fit', { problem, curve: search?.curve }, (news) => {
    if (news.kind === 'point') live.add(0, news.point);
    else if (news.kind === 'model') keep(news.fitted);
    else if (news.kind === 'path' && state.result?.search)
      editResult({ search: { ...state.result.search, path: news.path } });
  });
  live.flush();
  if (state.fitting && ending.kind !== 'done') editResult({ outlived: ending.kind });
  update({ fitting: undefined });
}

/** Writes a strength that was tried into the form, and fits it. */
export function pick(search: Search, selected: number): void {
  const { values, l1Ratio } = search.curve;
  if (state.command || selected === search.curve.selected) return;
  setupOf(state.data)?.form.set({
    strength: String(values[selected]),
    ...(l1Ratio !== undefined && { l1Ratio: String(l1Ratio) }),
  });
  fit({ ...search, curve: { ...search.curve, selected } });
}

/** Under the names that the form gives them. */
function settingsOf({
  source,
  rowValues,
  options,
  terms,
  sweep,
  validation,
  seconds,
}: Problem): Record<string, unknown> {
  const { l1, l2, l1Inf, l1L2, l1Ball, l1InfBall, simplex, ...rest } = options;
  const penalty = { l1, l2, l1Inf, l1L2, l1Ball, l1InfBall, simplex, sweep };
  return { ...source.reading, ...rowValues, ...rest, ...terms, ...validation, seconds, penalty, model: Boolean(terms) };
}

/** Why a model is not the one that the form describes, if it is not. */
export function changesSince({ made, fileName }: Result): string | undefined {
  const [old, setup] = [made?.problem, setupOf(shownData())];
  if (!old) return setup && `This model comes from ${fileName}, and not from the form.`;
  if (setup?.data.origin !== old.source.origin)
    return `This model was fitted on ${old.source.name}, and other data is open now.`;
  const [now] = attempt(() => problemOf(setup));
  if (!now) return 'The settings have changed since this model was fitted.';
  const [before, after] = [old, now].map(settingsOf);
  const changed = Object.keys({ ...before, ...after }).filter((name) => !isSame(before[name], after[name]));
  // The other kind of model has other fields altogether.
  const names = changed.includes('model') ? ['model'] : changed;
  return names.length > 0
    ? `Since this model was fitted you have changed ${quoteAll(names.map(labelOf), 5)}.`
    : undefined;
}
