// The form that states the problem. Its menus of columns and the list of columns are two views of the same roles.
import { plural } from '../../../src/messages/wording.js';
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import { editData, shownData } from '../data/data.js';
import { type Role, SURVIVAL_ROLES, withClaim } from '../data/roles.js';
import { type Choice, type Field, Form } from '../form.js';
import { fit } from '../model/fitting.js';
import { Hint } from '../parts/blocks.js';
import { Button, Controls, Fold, submitting } from '../parts/controls.js';
import { formulaOf } from './fields.js';
import { type Setup, setupOf } from './setup.js';

const ROLE_MENUS: Role[] = ['target', 'weights', 'offsets', ...KEY_OPTIONS, ...SURVIVAL_ROLES];
/** A menu of more columns is slow to build. The list of columns reaches them all. */
const MOST_CHOICES = 1000;

const FOLDS = {
  'More about the model': [
    'weights',
    'offsets',
    'pairs',
    'l1',
    'l2',
    'positive',
    'ties',
    'classWeight',
    'intercept',
    'normalizeRows',
  ],
  'Held-out rows': ['folds', 'points', 'loo', 'foldGroups', 'timeOrder', 'foldIds', 'metric', 'select'],
  Solver: ['method', 'backend', 'tol', 'maxPasses', 'seed', 'seconds'],
};

function roleMenu({ roles }: Setup, role: Role): Field & { value: string } {
  const { names, guess, isGuessing } = roles;
  const [places, isTarget] = [roles.places(role), role === 'target'];
  const isOffered = (at: number) =>
    roles.of(at) === role || (at < MOST_CHOICES && (isTarget || roles.of(at) !== 'target'));
  const choices: Choice[] = [
    ['', isTarget && guess !== undefined ? `${names[guess]} (guessed)` : 'No column'],
    ...(places.length > 1 ? [['several', plural(places.length, 'column')] as Choice] : []),
    ...[...names.keys()].filter(isOffered).map((at): Choice => [String(at), names[at]]),
  ];
  const value = isTarget && isGuessing ? '' : places.length > 1 ? 'several' : String(places[0] ?? '');
  return { choices, value, size: ['weights', 'offsets', 'start', 'strata'].includes(role) ? 'half' : undefined };
}

/** The problem's own fields, and a menu for each role. */
function withRoles(setup: Setup): Form {
  const { data, form, roles, preview } = setup;
  const isIdle = (role: Role) =>
    SURVIVAL_ROLES.some((it) => it === role) && form.text('loss') !== 'cox' && roles.places(role).length === 0;
  const menus = ROLE_MENUS.map(
    (role) => [role, preview.kind === 'table' && !isIdle(role) && roleMenu(setup, role)] as const,
  );
  const shown = Object.fromEntries(menus.map(([role, menu]) => [role, menu ? menu.value : undefined]));
  const fields = { ...form.fields, ...Object.fromEntries(menus.map(([role, menu]) => [role, () => menu])) };
  return new Form(fields, { ...data.form, ...shown }, (typed) => {
    const role = ROLE_MENUS.find((it) => typed[it] !== shown[it]);
    if (!role) return form.onChange(typed);
    const column = typed[role] ? roles.names[Number(typed[role])] : undefined;
    editData({ claims: withClaim(data.claims, { role, column, isByRole: true }) });
  });
}

export function ProblemForm() {
  const setup = setupOf(shownData());
  if (!setup) return null;
  const form = withRoles(setup);
  return (
    <form id="problem" key={setup.data.id} noValidate onSubmit={submitting(() => fit())}>
      <fieldset disabled={!setup.preview.hasLabels}>
        <legend>Problem</legend>
        <div class="fields">
          <Controls
            form={form}
            names={['target', 'loss', 'power', 'delta', 'quantile', 'levels', ...SURVIVAL_ROLES, 'model', 'term']}
          />
          <Hint id="formula">{formulaOf(form)}</Hint>
          <Controls form={form} names={['l1Ratio', 'strength', 'lower', 'upper', 'standardErrors', 'standardize']} />
        </div>
        <Button id="fit" isPrimary commands>
          Fit
        </Button>
        {Object.entries(FOLDS).map(([title, names]) => (
          <Fold title={title} form={form} names={names} />
        ))}
      </fieldset>
    </form>
  );
}
