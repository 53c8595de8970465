// One record, typed into a form: the fields that a model needs, and its score.
import { invalid } from '../../src/data/input.js';
import type { Label } from '../../src/data/labels.js';
import { readData } from '../../src/io/read.js';
import { figure } from '../../src/messages/figures.js';
import { count, plural, quote } from '../../src/messages/wording.js';
import type { Model } from '../../src/model/model.js';
import { outputName } from '../../src/model/prediction/named-weights.js';
import { hasProbabilities, headOf, isMulticlass } from '../../src/model/prediction/outputs.js';
import { predict } from '../../src/model/prediction/predict.js';
import { categoryMatcher } from '../../src/tables/encoders/category.js';
import { type Encoding, isFeature, type Term, termsIn } from '../../src/tables/encoding/encoding.js';
import type { ModelSummary, RecordField, Scored, TypedRecord, WeightList } from '../protocol.js';
import { readModel } from './model-file.js';

const MOST_FIELDS = 60;
const MOST_CATEGORIES = 1000;
const MOST_ANSWERS = 12;

function fieldOf(column: Term): RecordField {
  const { name, role: kind } = column;
  if (column.role === 'number') return { name, kind, hint: `mean ${figure(column.fill)}` };
  if (column.role === 'list') return { name, kind, hint: plural(column.fill.length, 'number') };
  if (column.role === 'date') return { name, kind, hint: column.origin === null ? '14:30' : '2024-01-31' };
  if (column.role !== 'category') return { name, kind, hint: `any ${kind}` };
  const { categories } = column;
  if (categories.length > MOST_CATEGORIES) return { name, kind, hint: `one of ${count(categories.length)} categories` };
  return { name, kind, hint: 'missing', categories: categories.filter(Boolean) };
}

/** Of too many columns, those with the largest weights. */
export function recordFields(encoding: Encoding, { variables, ranking, outputs }: WeightList): ModelSummary['record'] {
  const columns = encoding.columns.filter(isFeature);
  const owners = termsIn(encoding).flatMap(({ term, first, end }) => new Array<Term>(end - first).fill(term));
  const chosen = new Set(columns.length > MOST_FIELDS ? [] : columns);
  for (let k = 0; k < ranking.length && chosen.size < Math.min(MOST_FIELDS, columns.length); k++)
    chosen.add(owners[Math.floor(variables[ranking[k]] / outputs.length)]);
  return { fields: columns.filter((it) => chosen.has(it)).map(fieldOf), omitted: columns.length - chosen.size };
}

function numbersIn(text: string, place: string): number[] {
  const words = text.match(/[^\s,;[\]]+/g) ?? [];
  const stray = words.find((word) => !Number.isFinite(Number(word)));
  if (stray) throw invalid(`${place} has ${quote(stray)}, which is not a number`);
  return words.map(Number);
}

async function rowOf({ encoding, indexBase = 0 }: Model, cells: TypedRecord['cells']) {
  if (typeof cells !== 'string') {
    const cellOf = ({ name, role }: Term) => {
      const text = cells.get(name);
      return text && role === 'list' ? numbersIn(text, `column ${quote(name)}`) : text || null;
    };
    return [Object.fromEntries(encoding?.columns.filter(isFeature).map((it) => [it.name, cellOf(it)]) ?? [])];
  }
  if (/^[^:]+$/.test(cells)) return [numbersIn(cells, 'the row')];
  const data = await readData(new Blob([`0 ${cells.replace(/[\s,]+/g, ' ')}`]), { format: 'libsvm', indexBase });
  return data.kind === 'matrix' ? data.X : [];
}

function unseenIn(cells: Map<string, string>, encoding?: Encoding): string[] {
  return (encoding?.columns ?? []).flatMap((column) => {
    const text = cells.get(column.name);
    const isUnseen = text && column.role === 'category' && categoryMatcher(column)(text) < 0;
    return isUnseen
      ? `${quote(text)} is no category of ${quote(column.name)} in the training rows, so it has no effect`
      : [];
  });
}

export const labelText = (model: Model, label: Label): string =>
  model.classes ? String(label) : figure(label as number, 6);

export async function score({ model: file, cells, offset }: TypedRecord): Promise<Scored> {
  const model = await readModel(file);
  const data = { X: await rowOf(model, cells), offsets: offset === undefined ? undefined : [offset] };
  const notes: string[] = [];
  // The library's notes on a table would count each field that was left empty on purpose.
  if (typeof cells !== 'string') notes.push(...unseenIn(cells, model.encoding));
  const labels = [predict(model, data, { onNote: (note) => typeof cells === 'string' && notes.push(note) })[0]].flat();
  const answers = labels.slice(0, MOST_ANSWERS).map((label, c) => ({
    name: labels.length > 1 ? outputName(model, c) : (model.targetNames?.[0] ?? 'Prediction'),
    text: labelText(model, label),
  }));
  if (!hasProbabilities(model.loss)) return { answers, probabilities: [], notes };
  const isOneTarget = model.weights.length === 1 || isMulticlass(headOf(model));
  const probabilities = predict(model, data, { type: 'probability' })[0]
    .map((probability, c) => ({
      name: isOneTarget ? String(model.classes?.[c]) : `${outputName(model, c)} = ${model.classes?.[1]}`,
      probability,
    }))
    .sort((a, b) => b.probability - a.probability);
  return { answers, probabilities: probabilities.slice(0, MOST_ANSWERS), notes };
}
