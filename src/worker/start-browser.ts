import { loadSource } from 'svrg:worker-source';
import { threadFrom } from './browser-thread.js';
import type { StartThread } from './protocol.js';

export const cores = (): number => navigator.hardwareConcurrency;

export const start: StartThread = async (listener) => threadFrom(await loadSource(), listener);
