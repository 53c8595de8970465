// The part of the form that says how to cross-validate.
import { METRIC_NAMES } from '../../../src/io/terms.js';
import { CV_METRICS } from '../../../src/model/model.js';
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import type { Preview, Validation } from '../../protocol.js';
import type { Roles } from '../data/roles.js';
import { type Choice, setText } from '../dom.js';
import type { Fields } from '../fields.js';
import { capital } from '../wording.js';

/** From this many entries on, a first fit searches less finely, so that it ends sooner. */
const LARGE = 5e6;
/** The grid of wide data spans half as many powers of ten, so half the values are as fine. */
const SEARCH = { tall: { folds: 5, points: 30 }, wide: { folds: 5, points: 15 }, large: { folds: 3, points: 12 } };

export class ValidationFields {
  #search = SEARCH.tall;

  constructor(private readonly fields: Fields) {
    const metrics = CV_METRICS.map((name): Choice => [name, capital(METRIC_NAMES[name])]);
    fields.setChoices('metric', [['', 'The usual metric for the loss'], ...metrics]);
  }

  adopt({ entries, rows, width }: Preview, hasText: boolean): void {
    this.#search = SEARCH[entries >= LARGE ? 'large' : rows > width && !hasText ? 'tall' : 'wide'];
    for (const [name, value] of Object.entries(this.#search)) this.fields.control(name).placeholder = String(value);
    this.fields.control('metric').value = '';
  }

  /** `isSearch` says that the strength is to be chosen. */
  arrange(isSearch: boolean, roles?: Roles): void {
    const { fields } = this;
    const key = KEY_OPTIONS.find((role) => roles?.places(role).length);
    fields.offer('loo', key === undefined || key === 'foldGroups');
    setText('loo-name', `Leave out one ${key ? 'group' : 'row'} at a time`);
    fields.offer('folds', key !== 'foldIds' && !fields.isOn('loo'));
    for (const name of ['points', 'metric', 'select']) fields.offer(name, isSearch);
  }

  read(isSearch: boolean, roles?: Roles): Validation {
    const { fields } = this;
    const keys = Object.fromEntries(KEY_OPTIONS.map((role) => [role, roles?.named(role)[0]]));
    const wanted = `a whole number, 2 or more${isSearch ? '' : ', or 0 for no held-out metrics'}`;
    const allows = (folds: number) => Number.isInteger(folds) && (folds >= 2 || (folds === 0 && !isSearch));
    const folds = fields.isOn('loo') ? 'loo' : (fields.number('folds', wanted, allows) ?? this.#search.folds);
    return {
      folds: keys.foldIds === undefined ? folds : undefined,
      ...keys,
      ...(isSearch && { points: fields.number('points') ?? this.#search.points }),
      ...fields.read('text', ['metric', 'select']),
    };
  }
}
