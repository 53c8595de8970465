// A model as sums of looked-up weights, from which both SQL and ONNX are written.
import { quote, quoteAll } from '../../messages/wording.js';
import type { Model } from '../../model/model.js';
import { usage } from '../../model/options/option-kinds.js';
import { featureName } from '../../model/prediction/named-weights.js';
import { pointOf } from '../../model/prediction/scores.js';
import { LOSS_TABLE } from '../../problem/losses/kinds.js';
import { type Term, termsIn } from '../../tables/encoding/encoding.js';
import { Cells } from './cells.js';
import type { Expression } from './expression.js';
import { type SurvivalPlan, survivalNote, survivalPlan } from './survival.js';
import { ENTRIES, type Entry, shifted, single } from './terms.js';

/** Adds `weights[output][place] · value` to each score, and `counts[place] · value²` to the row's squared length. */
export interface Summand extends Omit<Entry, 'features'> {
  weights: number[][];
  counts: number[];
  /** Added to every score at the end: 0, or missing where a cell that it is the first to need cannot be read. */
  fault: Expression;
}

/** An input with many numbers in each row, which are the features from `first` on. A matrix has no `fill`. */
export interface Block {
  name: string;
  first: number;
  width: number;
  fill?: number[];
}

export interface Plan {
  /** Each column that is read, and whether it is given as text in a format that must choose. */
  columns: Map<string, { isText: boolean }>;
  blocks: Block[];
  summands: Summand[];
  offset: Expression;
  survival?: SurvivalPlan;
  /** What whoever runs the export must know. */
  notes: string[];
}

export type Format = 'SQL' | 'ONNX';

/** The kinds of target and the links that the formats can write. A link alone does not say what a model predicts. */
const HEADS = [
  'real identity',
  'real log',
  'binary none',
  'binary logit',
  'multiclass softmax',
  'event log',
  'ordered cumulative',
];
const KINDS: Record<string, string> = { text: 'free text', letters: 'free text', list: 'lists of numbers' };

/** The terms that say how a term's columns are read. */
const readersOf = (term: Term): Term[] => (term.role === 'curve' ? term.axes.map(({ of }) => of) : [term]);

function notesOn(readers: Term[], format: Format): string[] {
  const note = (applies: (term: Term) => unknown, text: string) => {
    const names = [...new Set(readers.filter(applies).map(({ name }) => name))];
    return names.length > 0 ? [`${quoteAll(names, 5)}: ${text}`] : [];
  };
  const matched =
    format === 'SQL' ? 'but for spaces, a final stop and the case of A to Z' : 'or in upper or lower case';
  return [
    ...note(
      (term) => term.role === 'number' && (term.unit || term.decimal === ','),
      'give plain numbers, with a decimal point and no unit; 5% is 0.05, and a cell such as $5 gets no score',
    ),
    ...note(
      (term) => term.role === 'date' && !term.numbers,
      'give dates as 2024-01-31 or 2024-01-31 14:30:00; one such as 31/01/2024 gets no score',
    ),
    ...note(
      (term) => term.role === 'category',
      `a category must be spelt as in training, ${matched}; predict knows more spellings, which here count as unseen`,
    ),
  ];
}

export function planOf(model: Model, format: Format, times?: number[]): Plan {
  const { encoding, features, loss, offsets, options } = model;
  const { target, link = 'none' } = LOSS_TABLE[loss];
  if (times && !model.survival) throw usage(`\`times\` is for a Cox model, but this one has the ${loss} loss`);
  if (!HEADS.includes(`${target} ${link}`)) throw usage(`a model with the ${loss} loss cannot be written as ${format}`);
  const [terms, point, outputs] = [termsIn(encoding), pointOf(model), model.weights.length];
  const weighs = (first: number, end: number) =>
    options.normalizeRows || point.subarray(first * outputs, end * outputs).some((weight) => weight !== 0);
  const used = terms.filter(({ first, end }) => weighs(first, end));

  // An ONNX file has an input for each column that it could read, even if that has no weight.
  const columns: Plan['columns'] = new Map();
  for (const term of (format === 'ONNX' ? terms : used).flatMap(({ term }) => readersOf(term))) {
    const isText = term.role === 'date' ? !term.numbers : term.role !== 'number';
    if (term.role !== 'list' && !term.columns && !columns.get(term.name)?.isText) columns.set(term.name, { isText });
  }
  const cells = new Cells(encoding?.missing ?? [], format === 'SQL', (name) =>
    Boolean(format === 'SQL' || columns.get(name)?.isText),
  );
  const summands: Summand[] = [];
  const include = (entry: Entry, first: number) => {
    const { place, value, features } = shifted(entry, first);
    const weights = model.weights.map((_, c) =>
      features.map((set) => set.reduce((sum, j) => sum + point[j * outputs + c], 0)),
    );
    if (options.normalizeRows || weights.some((list) => list.some((weight) => weight !== 0)))
      summands.push({ place, value, weights, counts: features.map(({ length }) => length), fault: cells.takeFault() });
  };

  const blocks: Block[] = [];
  for (const { term, first, end } of terms) {
    if (term.role === 'list' && format === 'ONNX') blocks.push({ ...term, first, width: end - first });
    else if (!weighs(first, end)) continue;
    else if (Object.hasOwn(ENTRIES, term.role))
      for (const entry of ENTRIES[term.role as keyof typeof ENTRIES](term as never, cells)) include(entry, first);
    else {
      const found = `column ${quote(term.columns?.[0] ?? term.name)} holds ${KINDS[term.role] ?? term.role}`;
      throw usage(`${found}, which ${format} cannot read; fit without it, or set \`to\` compact`);
    }
  }
  if (!encoding && format === 'ONNX') blocks.push({ name: 'X', first: 0, width: features });
  for (let j = 0; !encoding && format === 'SQL' && j < features; j++) {
    if (!weighs(j, j + 1)) continue;
    const name = featureName(model, j);
    if (columns.has(name)) throw usage(`two features are named ${quote(name)}, so they cannot be a table's columns`);
    columns.set(name, { isText: false });
    include(single(cells.read('number', name)), j);
  }

  const notes = notesOn(
    used.flatMap(({ term }) => readersOf(term)),
    format,
  );
  /** Adds an input that is no feature. One that was fitted as a list gets a name that no column has. */
  const inputFor = (fitted: string | true, usual: string, isText: boolean) => {
    let name = fitted === true ? usual : fitted;
    while (fitted === true && (columns.has(name) || encoding?.columns.some((column) => column.name === name)))
      name += '_';
    if (!columns.has(name)) columns.set(name, { isText });
    return name;
  };
  let offset: Expression = 0;
  if (offsets !== undefined) {
    const name = inputFor(offsets, 'offset', false);
    offset = cells.read('number', name);
    if (offsets === true) notes.push(`the model was fitted with offsets: give each row's as ${quote(name)}`);
  }
  const plan = { columns, blocks, summands, offset, notes };
  if (!model.survival) return plan;
  const { strata } = model.survival;
  const survival =
    times && survivalPlan(model.survival, times, cells, strata ? inputFor(strata, 'stratum', true) : undefined);
  notes.push(...survivalNote(model.survival, survival));
  return { ...plan, survival };
}
