// The forms of the Predict view, and the jobs that they ask for.
import type { Survival } from '../../../src/model/model.js';
import type { Mark } from '../../../src/tables/cells/numbers.js';
import type { Prediction, Source, TypedRecord } from '../../protocol.js';
import { readingForm, sourceIn, sourceOf } from '../data/data.js';
import { type Choice, type Fields, Form } from '../form.js';
import { type Chosen, outputOf, type Result, state, update } from '../state.js';
import { percent } from '../wording.js';

const LEVELS = [0.9, 0.5, 0.8, 0.95, 0.99];

export const formOf = (fields: Fields): Form => new Form(fields, state.forms, (forms) => update({ forms }));

/** The last prediction, if it is of this model and file, though perhaps under other options. */
export function lastPrediction(source: Pick<Source, 'id'> | undefined) {
  const answer = state.answers.predict;
  const isOwn = answer?.input.model === state.result?.model.file && answer?.input.source.id === source?.id;
  return isOwn ? outputOf(answer) : undefined;
}

/** New rows are most likely written as the training rows were. */
export function rowsReading(rows: Chosen): Form {
  const { problem, decimal } = state.result?.made ?? {};
  const { delimiter, quote, encoding, header, decimal: stated } = problem?.source.reading ?? {};
  const inherited = {
    delimiter,
    quote,
    encoding,
    header: header === undefined ? undefined : header ? 'yes' : 'no',
    decimal: stated ?? (decimal === ',' ? decimal : undefined),
  };
  return readingForm(
    rows.reading,
    (reading) => update({ rows: { ...rows, reading } }),
    lastPrediction(rows)?.sheets,
    inherited,
  );
}

/** The file that was opened for this, or else the data, unless the model was fitted on other data. */
export function rowsSource(): Source | undefined {
  const { rows, data, result } = state;
  if (rows) return sourceIn(rows, rowsReading(rows));
  const isOwn = (result?.made?.problem.source.origin ?? data?.origin) === data?.origin;
  return data && isOwn ? sourceOf(data) : undefined;
}

function roundTimes({ curves }: Survival): string {
  const last = curves.reduce((most, { times }) => Math.max(most, times.at(-1) ?? 0), 0);
  return [...new Set([0.1, 0.25, 0.5].map((share) => Number((share * last).toPrecision(1))))].join(', ');
}

export function predictForm({ model, made }: Result): Form {
  const { classes, hasThreshold, mostLevel = 0, survival } = model;
  const plain = classes ? 'Classes' : survival ? 'Relative risks' : 'Values';
  const rowsDecimal = lastPrediction(state.rows ?? state.data)?.decimal;
  const levels = LEVELS.filter((level) => level <= mostLevel);
  const types: (Choice | false)[] = [
    hasThreshold && ['probability', 'Classes and probabilities'],
    levels.length > 0 && ['interval', 'Values and intervals'],
    survival !== undefined && ['survival', 'Relative risks and survival'],
    ['label', plain],
    ['score', `${plain} and scores`],
  ];
  return formOf({
    type: () => ({ choices: types.filter((it) => it !== false), size: 'wide' }),
    level: () =>
      levels.length > 0 && {
        choices: levels.toSorted().map((level): Choice => [String(level), percent(level).replace('.0', '')]),
        usual: String(levels[0]),
      },
    times: (form) =>
      form.text('type') === 'survival' && { label: 'Survival at the times', usual: survival && roundTimes(survival) },
    csvDecimal: () => ({
      label: 'In the CSV file',
      choices: Object.entries({ '.': 'Commas, and 0.5', ',': 'Semicolons, and 0,5' }),
      usual: rowsDecimal,
      size: 'wide',
    }),
    recordDecimal: () => ({
      label: 'Decimal mark',
      choices: Object.entries({ '.': 'Point', ',': 'Comma' }),
      usual: made?.decimal ?? model.decimal ?? rowsDecimal,
    }),
  });
}

export function predictionOf(): Prediction | undefined {
  const [{ result }, source] = [state, rowsSource()];
  if (!result || !source) return undefined;
  const form = predictForm(result);
  const type = form.text('type') as Prediction['type'];
  const level = type === 'interval' ? form.number('level') : undefined;
  const times = form.field('times') && (form.list('times') ?? ['none']).map(Number);
  if (times?.some((time) => !(time >= 0))) form.refuse('times', 'numbers from 0 up, with commas between them');
  return { model: result.model.file, source, type, level, times, threshold: result.threshold };
}

/** Of what was typed, only the fields that this model has. Undefined while they are all empty. */
export function recordOf(): TypedRecord | undefined {
  const { result, record } = state;
  if (!result) return undefined;
  const [{ file, fields }, form] = [result.model, predictForm(result)];
  const cells = fields
    .map(({ name }): [string, string] => [name, record.get(name)?.trim() ?? ''])
    .filter(([, text]) => text);
  if (cells.length === 0) return undefined;
  const decimal = form.text('recordDecimal') as Mark;
  return { model: file, cells, decimal, level: form.number('level'), threshold: result.threshold };
}
