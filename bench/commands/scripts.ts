// The peers' whole scripts.
import { cachePath } from '../support/cache.js';
import { runCommand } from '../support/command.js';
import { peerCommand } from '../support/peers.js';

/** As `svrg predict --json` gives them. */
export interface Predictions {
  predictions: number[] | number[][];
  classes?: unknown[] | null;
}

interface Task {
  kind: string;
  task: string;
  target: string;
  train: string;
  test?: string;
  alpha?: number;
}

/** It is timed until it has saved its model. It needs a newer scikit-learn than Debian 12 has. */
export function scikitLearn(task: Task): Predictions & { seconds: number } {
  const command = peerCommand('script.py', { ...task, model: cachePath('peer') }, process.env.SVRG_PYTHON ?? 'python3');
  const start = Date.now() / 1000;
  const { saved, ...predicted } = JSON.parse(runCommand(command).stdout);
  return { ...predicted, seconds: saved - start };
}

export const glmnet = (train: string, loss: string) =>
  runCommand(peerCommand('script.R', { train, target: 'y', loss, model: cachePath('peer') }));
