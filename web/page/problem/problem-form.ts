// The form that states the problem, and its reading as options.
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import { LOSS_TABLE, LOSSES, type LossName, lossOf } from '../../../src/problem/losses/index.js';
import type { Problem, Validation } from '../../protocol.js';
import { exampleOf, type Opened } from '../data/sources.js';
import { byId, type Choice, setText } from '../dom.js';
import { FieldError, Fields } from '../fields.js';
import { setUpRoleMenus, showRoleMenus } from './role-menus.js';
import { readTerm, TERM_CONTROLS, TERMS } from './terms.js';
import { ValidationFields } from './validation.js';

const LOSS_OPTIONS = LOSSES.flatMap((name) => LOSS_TABLE[name].option ?? []);

export class ProblemForm {
  readonly fields = new Fields(byId<HTMLFormElement>('problem'));
  readonly #validation = new ValidationFields(this.fields);
  #opened?: Opened;
  #term = 'l1';

  constructor() {
    const { fields } = this;
    const losses = LOSSES.map((name): Choice => [name, LOSS_TABLE[name].title]);
    fields.setChoices('loss', [['', 'To suit the target'], ...losses]);
    setUpRoleMenus(fields, () => this.#opened?.roles);
    fields.form.addEventListener('change', () => this.#arrange());
    fields.control('strength').addEventListener('input', () => this.#arrange());
    this.#showRoles();
  }

  adopt(opened: Opened): void {
    const before = this.#opened;
    const isSame = opened.roles ? opened.roles === before?.roles : opened.source.id === before?.source.id;
    this.#opened = opened;
    if (!isSame) this.#reset(opened);
    this.#showRoles();
  }

  /** Clears what was said of the data before, and keeps the solver's options. */
  #reset({ source, preview, roles }: Opened): void {
    const { fields } = this;
    const hasText = roles?.places('feature').some((at) => preview.understood[at].kind === 'text') ?? false;
    this.#validation.adopt(preview, hasText);
    byId<HTMLFieldSetElement>('problem-fields').disabled = !preview.hasLabels;
    for (const name of ['strength', 'positive', ...TERM_CONTROLS, ...LOSS_OPTIONS]) fields.control(name).value = '';
    fields.control('loss').value = exampleOf(source)?.loss ?? '';
    // As in `cv`: many words each tell a little, which suits l2.
    fields.control('term').value = hasText ? 'l2' : 'l1';
    // Full columns tend to be measurements, each in its own unit. Sparse ones tend to be counts, whose rarity matters.
    fields.control('standardize').checked = preview.entries > (preview.rows * preview.width) / 2;
    fields.control('classWeight').checked = false;
    roles?.addEventListener('change', () => this.#showRoles());
  }

  /** An option that is at the library's default is left out, so that the code for a fit stays short. */
  problem(): Problem {
    if (!this.#opened) throw new FieldError('open some data first');
    const { fields } = this;
    const { source, preview, roles } = this.#opened;
    const { options: term, sweep } = readTerm(fields);
    const options = {
      target: roles?.named('target'),
      ignore: roles?.named('ignore', ...KEY_OPTIONS),
      ...fields.read('text', ['loss', 'positive']),
      ...fields.read('number', LOSS_OPTIONS),
      ...term,
      // `cv` standardizes a table unless it is told not to.
      standardize: fields.isOn('standardize') || (roles && false),
      intercept: fields.isOn('intercept') && undefined,
      normalizeRows: fields.isOn('normalizeRows') || undefined,
      classWeight: fields.isOn('classWeight') ? ('balanced' as const) : undefined,
      ...fields.read('text', ['method', 'backend']),
      ...fields.read('number', ['tol', 'maxPasses', 'seed']),
      // Elsewhere the default differs, and a large table would be judged from another sample.
      memory: source.reading?.memory ?? preview.budget,
    };
    const names = roles?.names ?? [];
    return { source, names, weights: roles?.named('weights')[0], offsets: roles?.named('offsets')[0], options, sweep };
  }

  validation({ sweep }: Problem): Validation {
    return this.#validation.read(sweep !== undefined, this.#opened?.roles);
  }

  #showRoles(): void {
    showRoleMenus(this.fields, this.#opened?.roles);
    this.#arrange();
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

    const { formula, strength, controls } = TERMS[this.#term];
    const isTunable = strength !== undefined && this.#term !== 'simplex';
    setText('formula', formula);
    setText('strength-name', strength ?? '');
    fields.control('strength').placeholder = isTunable ? 'by cross-validation' : '1';
    fields.offer('strength', strength !== undefined);
    for (const name of TERM_CONTROLS) fields.offer(name, controls.includes(name));
    const target = loss ? lossOf(loss).target : 'binary';
    fields.offer('positive', target === 'binary');
    fields.offer('classWeight', target !== 'real');
    for (const option of LOSS_OPTIONS) fields.offer(option, loss ? LOSS_TABLE[loss].option === option : false);
    this.#validation.arrange(isTunable && fields.text('strength') === undefined, this.#opened?.roles);
  }
}
