// The worker, which does all reading and solving, one job at a time.
import { effects } from '../../src/model/effects/effects.js';
import type { Ending, Jobs, Request } from '../protocol.js';
import { check } from './check.js';
import { Context, messageOf } from './context.js';
import { exportFile } from './export.js';
import { fitProblem } from './fit.js';
import { modelIn } from './model-file.js';
import { predictionsCsv, predictOn } from './predict.js';
import { preview } from './preview.js';
import { race } from './race.js';
import { score } from './record.js';
import { fileOf } from './sources.js';
import { inspect } from './summary.js';

const JOBS: { [Name in keyof Jobs]: (input: Jobs[Name]['input'], context: Context) => Promise<Jobs[Name]['output']> } =
  {
    open: preview,
    example: fileOf,
    inspect,
    async effects({ model, top }) {
      const notes: string[] = [];
      return { effects: effects(await modelIn(model), { top, onNote: (note) => notes.push(note) }), notes };
    },
    export: exportFile,
    predict: predictOn,
    csv: predictionsCsv,
    score,
    fit: fitProblem,
    race,
    check,
  };

let controller = new AbortController();
let context: Context | undefined;

addEventListener('message', async ({ data: request }: MessageEvent<Request>) => {
  if (request === 'cancel') return controller.abort();
  if (request === 'hurry') return context?.hurry();
  controller = new AbortController();
  const { signal } = controller;
  const end = (ending: Ending) => postMessage(ending);
  try {
    context = new Context(signal, (update) => postMessage(update));
    end({ kind: 'done', output: await JOBS[request.job](request.input as never, context) });
  } catch (error) {
    end(signal.aborted ? { kind: 'cancelled' } : { kind: 'failed', message: messageOf(error) });
  }
});
