// What has been said about the open data, and its reading as a problem.
import { PATH_OPTIONS } from '../../../src/model/model.js';
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import { optionsAt } from '../../../src/model/tuning/sweep.js';
import type { Preview, Problem, Validation } from '../../protocol.js';
import { editData, exampleOf, sourceOf } from '../data/data.js';
import { Roles, SURVIVAL_ROLES } from '../data/roles.js';
import { FieldError, Form } from '../form.js';
import { answerTo, type Data, state } from '../state.js';
import { isAdditive, problemFields } from './fields.js';

export interface Setup {
  data: Data;
  preview: Preview;
  roles: Roles;
  form: Form;
  isAdditive: boolean;
}

export function setupOf(data?: Data): Setup | undefined {
  if (!data?.opened) return undefined;
  const { preview } = data.opened;
  const roles = new Roles(preview, data.claims);
  const fields = problemFields(preview, roles, exampleOf(data)?.loss);
  const form = new Form(fields, data.form, (typed) => editData({ form: typed }, data.id));
  return { data, preview, roles, form, isAdditive: isAdditive(form) };
}

export const canBend = ({ roles, preview }: Setup, at: number): boolean =>
  roles.of(at) === 'feature' && ['number', 'date'].includes(preview.understood[at].kind);

type Stated = Pick<Problem, 'options' | 'sweep' | 'terms'>;

function additiveTerms(setup: Setup): Stated {
  const { data, roles, form } = setup;
  const bendable = roles.names.filter((_, at) => canBend(setup, at));
  const shaped = (shape: string) => bendable.filter((name) => data.shapes.get(name) === shape);
  const [increasing, decreasing] = ['increasing', 'decreasing']
    .map(shaped)
    .map((it) => (it.length > 0 ? it : undefined));
  const curves = shaped('line').length > 0 ? bendable.filter((name) => data.shapes.get(name) !== 'line') : undefined;
  return { options: {}, terms: { curves, pairs: form.number('pairs'), increasing, decreasing } };
}

function elasticNet(form: Form, strength?: number): Stated {
  const ratios = form.list('l1Ratio')?.map(Number) ?? [0.5];
  if (!ratios.every((ratio) => ratio >= 0 && ratio <= 1))
    form.refuse('l1Ratio', 'numbers from 0 to 1, with commas between them');
  if (strength === undefined) return { options: {}, sweep: { l1Ratio: ratios.length > 1 ? ratios : ratios[0] } };
  if (ratios.length > 1) form.refuse('l1Ratio', 'one number when the strength is given');
  return { options: optionsAt({ over: 'l1', l1Ratio: ratios[0] }, strength) };
}

/** The options that the chosen term sets, and what is left to cross-validation. */
function linearTerms(form: Form): Stated {
  const term = form.text('term');
  const strength = form.number('strength', 'a number, 0 or more', (value) => value >= 0 && value < Infinity);
  if (term === 'elastic') return elasticNet(form, strength);
  const added = { ...form.read('number', ['l1', 'l2', 'lower', 'upper']), ...form.read('text', ['standardErrors']) };
  if (term === 'simplex') return { options: { ...added, simplex: strength ?? 1 } };
  const over = PATH_OPTIONS.find((name) => name === term);
  if (!over) return { options: added };
  return strength === undefined ? { options: added, sweep: { over } } : { options: { ...added, [over]: strength } };
}

function validationOf({ form, roles }: Setup, isSearch: boolean): Validation {
  const usual = (name: string) => form.field(name) && Number(form.field(name)?.placeholder);
  const wanted = `a whole number, 2 or more${isSearch ? '' : ', or 0 for no held-out metrics'}`;
  const allows = (folds: number) => Number.isInteger(folds) && (folds >= 2 || (folds === 0 && !isSearch));
  return {
    folds: form.isOn('loo') ? 'loo' : (form.number('folds', wanted, allows) ?? usual('folds')),
    ...Object.fromEntries(KEY_OPTIONS.map((role) => [role, roles.named(role)[0]])),
    points: form.number('points') ?? usual('points'),
    ...form.read('text', ['metric', 'select']),
  };
}

/** A target that is set to Numbers is a regression. Left to itself, the library takes a few whole numbers for classes. */
function lossOf({ data, roles, preview, form, isAdditive }: Setup): string | undefined {
  const [at] = roles.places('target');
  const isTold = data.kinds.get(roles.names[at]) === 'numeric';
  // `train` takes only two numbers for classes, and is otherwise free to choose a link.
  return form.text('loss') ?? (isTold && (!isAdditive || preview.understood[at].hasTwoNumbers) ? 'squared' : undefined);
}

/** An option that is at the library's default is left out, so that the code for a fit stays short. */
export function problemOf(setup: Setup): Problem {
  const { data, preview, roles, form } = setup;
  const [source, isTable] = [sourceOf(data), preview.kind === 'table'];
  const { options: own, ...stated } = setup.isAdditive ? additiveTerms(setup) : linearTerms(form);
  const ignore = roles.named('ignore', ...KEY_OPTIONS);
  if (isTable && roles.places('target').length === 0) throw new FieldError('choose the column to predict', 'target');
  const isOff = (name: string) => form.field(name) !== undefined && !form.isOn(name);
  const options = {
    target: isTable ? roles.named('target') : undefined,
    ignore: ignore.length > 0 ? ignore : undefined,
    loss: lossOf(setup),
    ...form.read('text', ['positive', 'ties', 'levels']),
    ...Object.fromEntries(SURVIVAL_ROLES.map((role) => [role, roles.named(role)[0]])),
    ...form.read('number', ['power', 'delta', 'quantile']),
    ...own,
    // `cv` standardizes a table unless it is told not to.
    standardize: form.isOn('standardize') || (isTable && isOff('standardize') ? false : undefined),
    intercept: isOff('intercept') ? false : undefined,
    normalizeRows: form.isOn('normalizeRows') || undefined,
    classWeight: form.isOn('classWeight') ? 'balanced' : undefined,
    ...form.read('text', ['method', 'backend']),
    ...form.read('number', ['tol', 'maxPasses', 'seed']),
    // Elsewhere the default differs, and a large table would be judged from another sample.
    memory: source.reading.memory ?? preview.budget,
  } as Problem['options'];
  return {
    source,
    names: roles.names,
    rowValues: { weights: roles.named('weights')[0], offsets: roles.named('offsets')[0] },
    options,
    ...stated,
    validation: validationOf(setup, stated.sweep !== undefined),
    seconds: form.number('seconds'),
  };
}

/** For a command, which starts only once every reading has been tried. `changed` overrules some fields. */
export function problemNow(changed?: Data['form']): Problem {
  const { data } = state;
  const setup = setupOf(data && { ...data, form: { ...data.form, ...changed } });
  if (!data || !setup) throw new FieldError('open some data first');
  const ending = answerTo(sourceOf(data), data.tried)?.ending;
  if (ending?.kind === 'done') return problemOf(setup);
  throw new FieldError(
    ending?.kind === 'failed'
      ? ending.message
      : 'the reading of the data was cancelled; the Data view can start it again',
  );
}
