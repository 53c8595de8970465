// The fields of the form that states the problem: where each applies, and its default for the data that is open.
import { METRIC_NAMES } from '../../../src/io/terms.js';
import { CV_METRICS } from '../../../src/model/model.js';
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import { LOSS_TABLE, LOSSES, type LossName } from '../../../src/problem/losses/kinds.js';
import { LOSS_TITLES } from '../../../src/problem/losses/titles.js';
import type { Preview } from '../../protocol.js';
import type { Roles } from '../data/roles.js';
import type { Choice, Field, Fields, Form } from '../form.js';
import { state } from '../state.js';
import { capital } from '../wording.js';

interface Term {
  title: string;
  formula: string;
  /** The label of its size, if it has one, and the fields that go with it. */
  strength?: string;
  fields: string[];
}

const penalty = (title: string, formula: string, ...fields: string[]) => ({
  title,
  formula,
  strength: 'Strength λ',
  fields,
});
const ball = (title: string, formula: string) => ({ title, formula, strength: 'Radius τ', fields: ['l2'] });

const TERMS: Record<string, Term> = {
  l1: penalty('l1 penalty (lasso)', 'Adds λ ‖w‖₁, which sets weights to zero.', 'l2'),
  l2: penalty('l2 penalty (ridge)', 'Adds λ/2 ‖w‖², which shrinks all weights.'),
  elastic: penalty(
    'Elastic net (l1 and l2)',
    'Gives l1 the share r of λ, and l2 the rest. List several ratios to try each.',
    'l1Ratio',
  ),
  l1L2: penalty(
    'Group lasso (whole columns)',
    'Adds λ Σ ‖w_g‖₂, which drops all the features of a column at once.',
    'l1',
    'l2',
  ),
  l1Inf: penalty(
    'l1,∞ penalty (across outputs)',
    'Adds λ Σ ‖wⱼ‖∞, which drops a feature from all outputs at once.',
    'l2',
  ),
  l1Ball: ball('l1 ball', 'Keeps ‖w‖₁ ≤ τ, which sets weights to zero.'),
  l1InfBall: ball('l1,∞ ball (across outputs)', 'Keeps Σ ‖wⱼ‖∞ ≤ τ, which drops a feature from all outputs at once.'),
  simplex: {
    title: 'Simplex',
    formula: 'Keeps w ≥ 0, with a fixed sum.',
    strength: 'Sum',
    fields: ['lower', 'upper', 'l2'],
  },
  box: { title: 'Bounds', formula: 'Keeps each weight between two bounds.', fields: ['lower', 'upper', 'l1', 'l2'] },
  none: { title: 'None (allows standard errors)', formula: 'Minimizes the loss alone.', fields: ['standardErrors'] },
};

/** From this many entries on, a first fit searches less finely, so that it ends sooner. */
const LARGE = 5e6;
/** The grid of wide data spans half as many powers of ten, so half the values are as fine. */
const SEARCH = { tall: { folds: 5, points: 30 }, wide: { folds: 5, points: 15 }, large: { folds: 3, points: 12 } };

const menu = (choices: Record<string, string>, more?: Field): Field => ({ choices: Object.entries(choices), ...more });
const half = (placeholder: string | number, label?: string): Field => ({
  size: 'half',
  placeholder: String(placeholder),
  label,
});

export const isAdditive = (form: Form): boolean => form.text('model') === 'additive';
const isLinear = (form: Form) => !isAdditive(form);
const lossIn = (form: Form) => form.text('loss') as LossName | undefined;
const termIn = (form: Form): Term | undefined => TERMS[form.text('term') ?? ''];
const goesWithTerm = (name: string, field: Field) => (form: Form) => termIn(form)?.fields.includes(name) && field;

/** Whether the strength is left to cross-validation. */
const isSearch = (form: Form) =>
  form.field('strength') !== undefined && !form.isOn('strength') && form.text('term') !== 'simplex';

export function problemFields(preview: Preview, roles: Roles, usualLoss?: LossName): Fields {
  const { kind, entries, rows, width, understood } = preview;
  const hasText = roles.places('feature').some((at) => understood[at].kind === 'text');
  const search = SEARCH[entries >= LARGE ? 'large' : rows > width && !hasText ? 'tall' : 'wide'];
  const key = KEY_OPTIONS.find((role) => roles.places(role).length > 0);
  return {
    model: () => kind === 'table' && menu({ additive: 'Curves and pairs', linear: 'Linear, with your penalty' }),
    loss(form) {
      const losses = LOSSES.filter((name) => name !== 'hinge' || isLinear(form));
      const choices = losses.map((name): Choice => [name, LOSS_TITLES[name]]);
      return {
        choices: [['', 'To suit the target'], ...choices],
        usual: roles.places('time').length > 0 ? 'cox' : usualLoss,
      };
    },
    power: (form) => lossIn(form) === 'tweedie' && { label: 'Power, between 1 and 2', placeholder: '1.5' },
    delta: (form) => lossIn(form) === 'huber' && { label: 'Errors count as outliers beyond', placeholder: '1' },
    quantile: (form) => lossIn(form) === 'quantile' && { placeholder: '0.5' },
    levels: (form) => lossIn(form) === 'ordinal' && { placeholder: 'low, medium, high', hint: 'Numbers need no list.' },
    term(form) {
      const names = lossIn(form) === 'hinge' ? ['l2'] : Object.keys(TERMS);
      const choices = names.map((name): Choice => [name, TERMS[name].title]);
      // As in `cv`: many words each tell a little, which suits l2.
      return isLinear(form) && { label: 'Penalty or constraint', choices, usual: hasText ? 'l2' : names[0] };
    },
    l1Ratio: goesWithTerm('l1Ratio', { label: 'l1 ratio r', placeholder: '0.5' }),
    strength(form) {
      const [name, label] = [form.text('term'), termIn(form)?.strength];
      // A penalty's strength means nothing as a radius, so each term has its own.
      const placeholder = name === 'simplex' ? '1' : 'by cross-validation';
      return label !== undefined && { label, placeholder, key: `${name} strength` };
    },
    lower: goesWithTerm('lower', half('none')),
    upper: goesWithTerm('upper', half('none')),
    standardErrors: goesWithTerm('standardErrors', menu({ '': 'None', classical: 'Classical', robust: 'Robust' })),
    // Full columns tend to be measurements, each in its own unit. Sparse ones tend to be counts, whose rarity matters.
    standardize: (form) =>
      isLinear(form) && {
        label: 'Standardize the features',
        isCheck: true,
        usual: entries > (rows * width) / 2 ? 'on' : '',
      },

    pairs: (form) => isAdditive(form) && { placeholder: 'as many as pay' },
    l1: goesWithTerm('l1', half(0, 'Added l1')),
    l2: goesWithTerm('l2', half(0, 'Added l2')),
    positive(form) {
      const { target } = LOSS_TABLE[lossIn(form) ?? 'logistic'];
      const label = target === 'event' ? 'The class that means an event' : undefined;
      return (target === 'binary' || target === 'event') && { label, placeholder: 'the last, in sorted order' };
    },
    ties: (form) => lossIn(form) === 'cox' && menu({ '': 'Efron', breslow: 'Breslow' }),
    classWeight: (form) =>
      ['binary', 'multiclass'].includes(LOSS_TABLE[lossIn(form) ?? 'logistic'].target) && { isCheck: true },
    intercept: (form) => isLinear(form) && { isCheck: true, usual: 'on' },
    normalizeRows: (form) => isLinear(form) && { isCheck: true },

    folds: (form) => isLinear(form) && key !== 'foldIds' && !form.isOn('loo') && half(search.folds),
    points: (form) => isSearch(form) && half(search.points),
    loo: (form) =>
      isLinear(form) &&
      (key ?? 'foldGroups') === 'foldGroups' && {
        label: `Leave out one ${key ? 'group' : 'row'} at a time`,
        isCheck: true,
      },
    metric(form) {
      const choices = CV_METRICS.map((name): Choice => [name, capital(METRIC_NAMES[name])]);
      return isSearch(form) && { choices: [['', 'The usual metric for the loss'], ...choices] };
    },
    select: (form) =>
      isSearch(form) &&
      menu({ '': 'The best value', '1se': 'The simplest that is nearly as good' }, { label: 'Choose' }),

    method: (form) =>
      isLinear(form) &&
      menu({ '': 'Automatic', vrpsg: 'VRPSG', vrpsg2: 'VRPSG2', sgd: 'SGD', afg: 'AFG' }, { size: 'half' }),
    backend: () => menu({ '': 'Automatic', cpu: 'CPU', ...(hasGpu() && { webgpu: 'WebGPU' }) }, { size: 'half' }),
    seed: () => half(0),
    tol: () => half('1e-6'),
    maxPasses: () => half(10_000),
    seconds: (form) => (isAdditive(form) || isSearch(form)) && { placeholder: 'none' },
  };
}

export const hasGpu = (): boolean => state.gpu !== undefined && 'name' in state.gpu;

export const formulaOf = (form: Form): string =>
  termIn(form)?.formula ?? 'Finds a curve for each column, and the pairs of columns that act together.';
