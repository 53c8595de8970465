// One record, typed into a form: what was understood, its prediction, and the reasons for that.
import { SvrgError } from '../../src/errors.js';
import { readData } from '../../src/io/read.js';
import { figure } from '../../src/messages/figures.js';
import { plural, quoteAll } from '../../src/messages/wording.js';
import { intervalAt } from '../../src/model/deciding/intervals.js';
import { centred } from '../../src/model/effects/centres.js';
import { explainer } from '../../src/model/effects/explain.js';
import type { Model } from '../../src/model/model.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import { featuresFor } from '../../src/model/prediction/new-data.js';
import { hasProbabilities, headOf, isMulticlass } from '../../src/model/prediction/outputs.js';
import { predictionsFrom } from '../../src/model/prediction/predict.js';
import { scoresOf } from '../../src/model/prediction/scores.js';
import { noFindings } from '../../src/tables/encoding/findings.js';
import type { Scored, TypedRecord } from '../protocol.js';
import { answersOf, answerText } from './answers.js';
import { modelIn } from './model-file.js';
import { numbersIn, offsetName, ROW, readersOf, readField } from './record-fields.js';

const MOST = { answers: 12, classes: 6, reasons: 10 };

async function matrixRow(text: string, indexBase: 0 | 1 = 0) {
  if (/^[^:]+$/.test(text)) return [numbersIn(text)];
  const data = await readData(new Blob([`0 ${text.replace(/[\s,]+/g, ' ')}`]), { format: 'libsvm', indexBase });
  return data.kind === 'matrix' ? data.X : [];
}

/** Each field is read on its own, so that a fault can be shown beside it. */
function readFields(model: Model, { cells, decimal }: TypedRecord) {
  const typed = new Map(cells);
  const [values, readings] = [new Map<string, unknown>(), new Map() as Scored['readings']];
  for (const [name, term] of readersOf(model)) {
    const given = typed.get(name);
    try {
      const [value, text] = given ? readField(given, term, decimal, model.encoding?.missing) : [null];
      values.set(name, value);
      if (text) readings.set(name, { text });
    } catch (error) {
      if (!(error instanceof SvrgError)) throw error;
      readings.set(name, { text: error.message, isFault: true });
    }
  }
  return { typed, values, readings };
}

function likeliest(model: Model, scores: Float64Array): Scored['probabilities'] {
  if (!hasProbabilities(model.loss)) return [];
  const isOneTarget = model.weights.length === 1 || isMulticlass(headOf(model));
  return (predictionsFrom(model, scores, 'probability')[0] as number[])
    .map((probability, c) => ({
      name: isOneTarget ? String(model.classes?.[c]) : `${outputName(model, c)} = ${model.classes?.[1]}`,
      probability,
    }))
    .sort((a, b) => b.probability - a.probability)
    .slice(0, MOST.classes);
}

function survivalCurve({ survival }: Model, score: number, typed: Map<string, string>): Scored['survival'] {
  const stratum = typeof survival?.strata === 'string' ? typed.get(survival.strata) : undefined;
  const baseline = survival?.curves.find((it) => it.stratum === stratum);
  return baseline && { name: 'this record', baseline, risk: Math.exp(score) };
}

export async function score(record: TypedRecord): Promise<Scored> {
  const model = await modelIn(record.model);
  const { typed, values, readings } = readFields(model, record);
  if ([...readings.values()].some(({ isFault }) => isFault))
    return { readings, answers: [], probabilities: [], notes: [] };
  const offset = offsetName(model);
  const offsets = offset === undefined ? undefined : [values.get(offset) ?? 0];
  const X = model.encoding ? [Object.fromEntries(values)] : await matrixRow(typed.get(ROW) ?? '', model.indexBase);
  const findings = noFindings();
  const features = featuresFor(model, { X, offsets }, findings);
  for (const [name, cells] of findings.unseen)
    if (cells > 0 && typed.has(name) && !readings.has(name))
      readings.set(name, { text: 'has a tag that no training row had' });
  const scores = scoresOf(model, features);

  const empty = [...values.keys()].filter((name) => !typed.get(name) && name !== offset);
  const notes = [
    // Of a table, each field has its own say.
    ...(model.encoding ? [] : features.notes),
    ...(empty.length > 0 ? [`missing in ${plural(empty.length, 'column')}: ${quoteAll(empty, 5)}`] : []),
    ...(offset !== undefined && values.get(offset) === null ? ['the offset is taken as 0'] : []),
  ];
  const around = record.level && intervalAt(model, record.level);
  const answers = answersOf(model, { features, scores }, { threshold: record.threshold }).map(({ name, cells }, c) => ({
    name,
    text: answerText(model, cells[0]),
    interval: around
      ? around(scores[c], c)
          .map((end) => figure(end))
          .join(' to ')
      : undefined,
  }));
  const found = centred(model, (note) => notes.push(note));
  const explanation = explainer(found, features, scores, { top: MOST.reasons })(0);
  return {
    readings,
    answers: answers.slice(0, MOST.answers),
    probabilities: likeliest(model, scores),
    survival: survivalCurve(model, scores[0], typed),
    explanation,
    notes,
  };
}
