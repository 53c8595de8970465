// The messages between a caller and the worker that fits for it. A worker has one job at a time.
import type { ErrorCode } from '../errors.js';
import type { Model, Path } from '../model/model.js';
import type { Task } from '../model/options/check-options.js';

/** The options that stay with the caller, and hear from the worker. */
export const CALLBACKS = ['onProgress', 'onNote', 'onRead'] as const;
export type Callback = (typeof CALLBACKS)[number];

/** The part of the data that stays with the caller, because it is read through a function. */
export type Lent = 'X' | 'blocks' | 'parts';

export type Question =
  { about: 'rows'; from: number; to: number } | { about: 'verify' } | { about: 'next' | 'end'; pass: number };

export interface Job {
  task: Task;
  data: unknown;
  lent?: Lent;
  options: Record<string, unknown>;
  callbacks: Callback[];
}

/** A message cannot carry an error's class or its own fields. */
export interface Failure {
  name: string;
  message: string;
  stack?: string;
  code?: ErrorCode;
  model?: Model;
  path?: Path;
}

export type ToWorker =
  { kind: 'job'; job: Job } | { kind: 'abort' } | { kind: 'answer'; id: number; value?: unknown; failed?: true };

export type FromWorker =
  | { kind: 'call'; callback: Callback; value: unknown }
  | { kind: 'question'; id: number; question: Question }
  | { kind: 'done'; result: Model | Path }
  | { kind: 'failed'; failure: Failure };

/** The caller's end of a worker. */
export interface Thread {
  post(message: ToWorker, transfer?: ArrayBuffer[]): void;
  /** Whether it keeps a Node process from ending. */
  hold(isBusy: boolean): void;
  terminate(): void;
}

export interface Listener {
  onMessage(message: FromWorker): void;
  /** The worker could not start, or has died. */
  onLoss(error: Error): void;
}

export type StartThread = (listener: Listener) => Thread | Promise<Thread>;
