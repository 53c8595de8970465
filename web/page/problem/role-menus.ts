// The form's menus that pick a column. They and the list of columns are two views of the same roles.
import { plural } from '../../../src/messages/wording.js';
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import type { Role, Roles } from '../data/roles.js';
import type { Choice } from '../dom.js';
import type { Fields } from '../fields.js';

const MENUS: Role[] = ['target', 'weights', 'offsets', ...KEY_OPTIONS];
/** A menu of more columns is slow to build. The list of columns reaches them all. */
const MOST_CHOICES = 1000;

export function setUpRoleMenus(fields: Fields, roles: () => Roles | undefined): void {
  for (const role of MENUS) {
    fields.control(role).addEventListener('change', () => {
      const at = fields.text(role);
      roles()?.move(role, at === undefined ? undefined : Number(at));
    });
  }
}

export function showRoleMenus(fields: Fields, roles?: Roles): void {
  for (const role of MENUS) {
    fields.offer(role, roles !== undefined);
    if (!roles) continue;
    const places = roles.places(role);
    // The target is left out of the other menus, or stepping through one by keyboard would take its role away.
    const isOffered = (at: number) =>
      roles.of(at) === role ||
      (at < MOST_CHOICES && (role === 'target' || ['feature', 'ignore'].includes(roles.of(at))));
    const choices = [...roles.names.keys()].filter(isOffered).map((at): Choice => [String(at), roles.names[at]]);
    if (role !== 'target') choices.unshift(['', 'No column']);
    else if (places.length !== 1) choices.unshift(['', plural(places.length, 'column')]);
    fields.setChoices(role, choices);
    fields.control(role).value = places.length === 1 ? String(places[0]) : '';
  }
}
