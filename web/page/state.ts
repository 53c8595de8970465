// The one state, from which every view is drawn. It holds what the user has said, and what the worker has found. Each
// finding keeps the input that it came from, so a view can tell whether it still answers what is asked now.
import type { FitOptions } from '../../src/model/options/options.js';
import type { TracePoint } from '../../src/solvers/report.js';
import type { Ending, Fitted, Jobs, Preview, Problem, Source, Update } from '../protocol.js';
import type { Claim } from './data/roles.js';

export const VIEWS = ['Data', 'Model', 'Predict', 'Code', 'Race'] as const;
export type View = (typeof VIEWS)[number];

/** What was typed or chosen in a form, by the names of its fields. The others have their defaults. */
export type Typed = Readonly<Record<string, string | undefined>>;

export interface Answer<Name extends keyof Jobs> {
  input: Jobs[Name]['input'];
  ending: Ending<Jobs[Name]['output']>;
}

/** A file or an example, and how it is to be read. */
export interface Chosen {
  id: number;
  origin: Source['origin'];
  labels?: File;
  reading: Typed;
}

/** All that is said about one data set. Another data set starts with none of it. */
export interface Data extends Chosen {
  /** By the names of columns: what they are read as, and the shapes of their curves. */
  kinds: ReadonlyMap<string, string>;
  shapes: ReadonlyMap<string, string>;
  claims: readonly Claim[];
  form: Typed;
  /** The last reading that was tried, and the last that worked. */
  tried?: Answer<'open'>;
  opened?: { source: Source; preview: Preview };
}

export interface Result extends Fitted {
  fileName: string;
  /** What made it, unless it came from a file. */
  made?: { problem: Problem; decimal: Preview['decimal'] };
  isSaved: boolean;
  /** Set if a later fit gave no model. */
  outlived?: 'failed' | 'cancelled';
  threshold?: number;
}

export interface Lane {
  name: string;
  trace: TracePoint[];
  finish?: Extract<Update, { kind: 'finish' }>;
}

export interface State {
  view: View;
  theme: string;
  /** The WebGPU adapter, or why there is none. */
  gpu?: { name: string; isSoftware: boolean } | { cause: string; advice: string };
  memory: string;
  showsExamples: boolean;
  data?: Data;
  /** A file that has yet to be read. Until it is, `data` is kept. */
  incoming?: Data;
  incomingModel?: File;
  /** A fit that has no model yet. */
  fitting?: { problem: Problem; trace: TracePoint[]; isPick: boolean };
  result?: Result;
  /** How many of the model's terms are drawn. */
  panels: number;
  /** The rows to predict, if they are not the data; the columns of those to copy; and one typed record. */
  rows?: Chosen;
  keep: readonly string[];
  record: ReadonlyMap<string, string>;
  /** The forms of the Predict, Code and Race views. */
  forms: Typed;
  answers: { [Name in 'effects' | 'predict' | 'score' | 'export' | 'check']?: Answer<Name> };
  race?: { problem: Problem; options: FitOptions; lanes: Lane[]; isOver: boolean };
  /** The work that a button has asked for. It waits while data is being read. */
  command?: 'waiting' | 'running';
  isTyping: boolean;
  /** Of the last thing that the user asked for. */
  failure?: string;
  status: {
    text: string;
    detail?: string;
    fraction?: number;
    canHurry?: boolean;
    isRunning?: boolean;
    isBusy?: boolean;
  };
}

export const FIRST_PANELS = 6;

export let state: Readonly<State> = {
  view: 'Data',
  theme: 'light dark',
  memory: '',
  showsExamples: true,
  panels: FIRST_PANELS,
  keep: [],
  record: new Map(),
  forms: {},
  answers: {},
  isTyping: false,
  status: { text: 'Ready' },
};

const PAUSE_MS = 250;

let listener = () => {};
let isDue = false;
let pause: number | undefined;

export function onUpdate(listen: () => void): void {
  listener = listen;
}

/** The listener hears of changes that come together once, in a microtask. */
export function update(change: Partial<State>): void {
  state = { ...state, ...change };
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    listener();
  });
}

/** Holds back the jobs that follow the state until the user pauses. */
export function typing(): void {
  clearTimeout(pause);
  pause = window.setTimeout(() => update({ isTyping: false }), PAUSE_MS);
  update({ isTyping: true });
}

/** Compares inputs of jobs. A file is the same only as itself, and a field that is undefined is absent. */
export function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Object(a) !== a || Object(b) !== b || a instanceof Blob) return false;
  return Object.keys({ ...Object(a), ...Object(b) }).every((key) => isSame(Object(a)[key], Object(b)[key]));
}

export function outputOf<Name extends keyof Jobs>(answer?: Answer<Name>): Jobs[Name]['output'] | undefined {
  return answer?.ending.kind === 'done' ? answer.ending.output : undefined;
}

/** The answer, if it is one to this very input. */
export function answerTo<Given extends { input: unknown }>(input: unknown, answer?: Given): Given | undefined {
  return input !== undefined && isSame(input, answer?.input) ? answer : undefined;
}
