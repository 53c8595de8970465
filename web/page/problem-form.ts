// The form that states the problem, and its reading as options.

import { plural } from '../../src/messages/wording.js';
import { PATH_OPTIONS } from '../../src/model/model.js';
import type { FitOptions } from '../../src/model/options/options.js';
import { LOSS_TABLE, LOSSES, type LossName, lossOf } from '../../src/problem/losses/index.js';
import type { Problem, Validation } from '../protocol.js';
import { byId, setText } from './dom.js';
import { FieldError, Fields } from './fields.js';
import type { Opened } from './source-view.js';

const TERMS: Record<string, { formula: string; strength?: string; hasBounds?: boolean }> = {
  l1: { formula: 'Adds λ ‖w‖₁, which sets weights to zero.', strength: 'Strength λ' },
  l2: { formula: 'Adds λ/2 ‖w‖², which shrinks all weights.', strength: 'Strength λ' },
  l1L2: { formula: 'Adds λ Σ ‖w_g‖₂, which drops all the features of a column at once.', strength: 'Strength λ' },
  l1Inf: { formula: 'Adds λ Σ ‖wⱼ‖∞, which drops a feature from all outputs at once.', strength: 'Strength λ' },
  l1Ball: { formula: 'Keeps ‖w‖₁ ≤ τ, which sets weights to zero.', strength: 'Radius τ' },
  l1InfBall: { formula: 'Keeps Σ ‖wⱼ‖∞ ≤ τ, which drops a feature from all outputs at once.', strength: 'Radius τ' },
  simplex: { formula: 'Keeps w ≥ 0, with a fixed sum.', strength: 'Sum', hasBounds: true },
  box: { formula: 'Keeps each weight between two bounds.', hasBounds: true },
  none: { formula: 'Minimizes the loss alone.' },
};

const LOSS_OPTIONS = LOSSES.flatMap((name) => LOSS_TABLE[name].option ?? []);

/** From this many entries on, a first fit searches less finely, so that it ends sooner. */
const LARGE = 5e6;
/** The grid of wide data spans half as many powers of ten, so half the values are as fine. */
const SEARCH = { tall: { folds: 5, points: 30 }, wide: { folds: 5, points: 15 }, large: { folds: 3, points: 12 } };
/** A list of more targets is slow to build. The preview reaches every column. */
const MOST_CHOICES = 2000;

export class ProblemForm {
  readonly fields = new Fields(byId<HTMLFormElement>('problem'));
  #opened?: Opened;
  #search = SEARCH.tall;
  #term = 'l1';

  constructor() {
    const { fields } = this;
    fields.setChoices('loss', [
      ['', 'To suit the target'],
      ...LOSSES.map((name): [string, string] => [name, LOSS_TABLE[name].title]),
    ]);
    fields.form.addEventListener('change', () => this.#arrange());
    fields.control('target').addEventListener('change', () => {
      this.#opened?.roles?.assign(Number(fields.text('target')), 'target', true);
    });
    fields.offer('target', false);
    this.#arrange();
  }

  /** Clears what was said of the data before, and keeps the solver's options. */
  adopt(opened: Opened): void {
    const { fields } = this;
    const { preview, roles } = opened;
    this.#opened = opened;
    this.#search = SEARCH[preview.entries >= LARGE ? 'large' : preview.rows > preview.width ? 'tall' : 'wide'];
    byId<HTMLFieldSetElement>('problem-fields').disabled = !preview.hasLabels;
    for (const name of ['loss', 'strength', 'positive', 'l2', 'lower', 'upper', ...LOSS_OPTIONS])
      fields.control(name).value = '';
    fields.control('term').value = 'l1';
    for (const [name, value] of Object.entries(this.#search)) fields.control(name).placeholder = String(value);
    // Full columns tend to be measurements, each in its own unit. Sparse ones tend to be counts, whose rarity matters.
    fields.control('standardize').checked = preview.entries > (preview.rows * preview.width) / 2;
    fields.control('classWeight').checked = false;
    fields.offer('target', roles !== undefined);
    roles?.addEventListener('change', () => this.#listTargets());
    this.#listTargets();
    this.#arrange();
  }

  problem(): Problem {
    if (!this.#opened) throw new FieldError('open some data first');
    const { fields } = this;
    const { source, roles } = this.#opened;
    const term = this.#term;
    const strength = fields.number('strength', 'a number, 0 or more', (value) => value >= 0 && value < Infinity);
    const options = {
      target: roles?.named('target'),
      ignore: roles?.named('ignore'),
      ...Object.fromEntries(['loss', 'positive', 'method', 'backend'].map((name) => [name, fields.text(name)])),
      ...Object.fromEntries(
        ['l2', 'lower', 'upper', 'tol', 'maxPasses', ...LOSS_OPTIONS].map((name) => [name, fields.number(name)]),
      ),
      ...Object.fromEntries(['standardize', 'intercept', 'normalizeRows'].map((name) => [name, fields.isOn(name)])),
      classWeight: fields.isOn('classWeight') ? 'balanced' : undefined,
      ...(TERMS[term].strength && { [term]: term === 'simplex' ? (strength ?? 1) : strength }),
    } as FitOptions;
    const open = strength === undefined ? PATH_OPTIONS.find((name) => name === term) : undefined;
    return { source, weights: roles?.named('weight')[0], offsets: roles?.named('offset')[0], options, open };
  }

  validation({ open }: Problem): Validation {
    const { fields } = this;
    const wanted = `a whole number, 2 or more${open ? '' : ', or 0 for no held-out metrics'}`;
    const allows = (folds: number) => Number.isInteger(folds) && (folds >= 2 || (folds === 0 && !open));
    return {
      folds: fields.number('folds', wanted, allows) ?? this.#search.folds,
      points: fields.number('points') ?? this.#search.points,
      select: fields.text('select') as Validation['select'],
    };
  }

  #listTargets(): void {
    const roles = this.#opened?.roles;
    if (!roles) return;
    const targets = roles.places('target');
    const choices = roles.names
      .map((name, at): [string, string] => [String(at), name])
      .filter((_, at) => at < MOST_CHOICES || roles.of(at) === 'target');
    if (targets.length !== 1) choices.unshift(['', plural(targets.length, 'column')]);
    this.fields.setChoices('target', choices);
    const select = this.fields.control<HTMLSelectElement>('target');
    select.value = targets.length === 1 ? String(targets[0]) : '';
    select.options[0].disabled = targets.length !== 1;
  }

  /** Offers only what goes with the loss and the term. */
  #arrange(): void {
    const { fields } = this;
    const loss = fields.text('loss') as LossName | undefined;
    const select = fields.control<HTMLSelectElement>('term');
    for (const option of select.options) option.disabled = loss === 'hinge' && option.value !== 'l2';
    if (loss === 'hinge') select.value = 'l2';
    // A penalty's strength means nothing as a radius.
    if (select.value !== this.#term) fields.control('strength').value = '';
    this.#term = select.value;

    const { formula, strength, hasBounds = false } = TERMS[this.#term];
    setText('formula', formula);
    setText('strength-name', strength ?? '');
    fields.control('strength').placeholder = this.#term === 'simplex' ? '1' : 'by cross-validation';
    fields.offer('strength', strength !== undefined);
    fields.offer('lower', hasBounds);
    fields.offer('upper', hasBounds);
    fields.offer('l2', this.#term !== 'l2');
    const target = loss ? lossOf(loss).target : 'binary';
    fields.offer('positive', target === 'binary');
    fields.offer('classWeight', target !== 'real');
    for (const option of LOSS_OPTIONS) fields.offer(option, loss ? LOSS_TABLE[loss].option === option : false);
  }
}
