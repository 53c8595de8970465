// The worker, which does all reading and solving, one job at a time.
import type { Ending, Jobs, Request } from '../protocol.js';
import { check } from './check.js';
import { Context, messageOf } from './context.js';
import { readModel } from './model-file.js';
import { predictionsCsv, predictOn } from './predict.js';
import { preview } from './preview.js';
import { race } from './race.js';
import { score } from './record.js';
import { fileOf } from './sources.js';
import { summarize } from './summary.js';
import { train } from './train.js';

const JOBS: { [Name in keyof Jobs]: (input: Jobs[Name]['input'], context: Context) => Promise<Jobs[Name]['output']> } =
  {
    open: preview,
    example: fileOf,
    inspect: async (file) => summarize(await readModel(file)),
    predict: predictOn,
    csv: predictionsCsv,
    score,
    train,
    race,
    check,
  };

let controller = new AbortController();

addEventListener('message', async ({ data: request }: MessageEvent<Request>) => {
  if (request === 'cancel') return controller.abort();
  controller = new AbortController();
  const { signal } = controller;
  const end = (ending: Ending) => postMessage(ending);
  try {
    const context = new Context(signal, (update) => postMessage(update));
    end({ kind: 'done', output: await JOBS[request.job](request.input as never, context) });
  } catch (error) {
    end(signal.aborted ? { kind: 'cancelled' } : { kind: 'failed', message: messageOf(error) });
  }
});
