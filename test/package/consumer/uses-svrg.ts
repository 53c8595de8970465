import { type AbortError, cv, type FitOptions, fit, type Model, predict, readData, SvrgError } from 'svrg';
import { predict as score } from 'svrg/predict';
import * as standalone from 'svrg/standalone';
import * as worker from 'svrg/worker';

const X = { rows: 2, cols: 1, values: Float32Array.of(0, 1) };
const options: FitOptions = { loss: 'logistic', l1Ball: 1, signal: AbortSignal.timeout(1000) };
const model: Model = await fit({ X, y: ['no', 'yes'] }, { ...options, onProgress: ({ gap }) => gap?.toFixed() });

export const probabilities: number[][] = predict(model, [[2]], { type: 'probability' });
export const chosen: Model = await cv(await readData(new Blob(['a,b'])), { target: 'b' });
export const salvage = (error: AbortError): Model | undefined => error.model;
export const isUsage = (error: unknown): boolean => error instanceof SvrgError && error.code === 'usage';
export const prices: number[] = score(await worker.cv({ X, y: [1, 2] }), X);
export const towns: string[] = standalone.predict(await standalone.worker.fit({ X, y: ['Ayr', 'Bath'] }), X);

// @ts-expect-error There is no such loss.
await fit({ X, y: [0, 1] }, { loss: 'logit' });
// @ts-expect-error The gap may be null.
model.report.gap.toFixed();
