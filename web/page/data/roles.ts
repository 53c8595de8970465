import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import type { Preview, Understanding } from '../../protocol.js';

/** All but the first are named after the option that takes the column. */
export const ROLE_NAMES = {
  feature: 'Feature',
  target: 'Target',
  ignore: 'Leave out',
  weights: 'Row weight',
  offsets: 'Offset',
  foldGroups: 'Group',
  timeOrder: 'Time order',
  foldIds: 'Fold',
};
export type Role = keyof typeof ROLE_NAMES;

const TARGET_NAME = /^(target|label|class|y|outcome|response)$/i;

const isUsable = ({ kind }: Understanding): boolean => !['id', 'empty', 'unreadable'].includes(kind);

/** A column named as targets are, or else the last of numbers or categories. */
function guessTarget({ columns, understood }: Preview): number {
  const named = columns.findIndex(({ name }) => TARGET_NAME.test(name));
  const last = understood.findLastIndex(({ kind }) => kind === 'number' || kind === 'category');
  return named >= 0 ? named : last >= 0 ? last : columns.length - 1;
}

/** The roles that only one column can have, once one column has `role`. There is one way to make the folds. */
function rivalsOf(role: Role): readonly Role[] {
  if (role === 'weights' || role === 'offsets') return [role];
  return KEY_OPTIONS.some((it) => it === role) ? KEY_OPTIONS : [];
}

/** What each column of a table is for. It dispatches `change`. */
export class Roles extends EventTarget {
  readonly names: string[];
  /** A column with no chosen role follows this. */
  understood: Understanding[];
  readonly #chosen = new Map<number, Role>();
  /** The target for as long as the user has chosen none. */
  readonly #guess: number;
  #isGuessing = true;

  constructor(preview: Preview) {
    super();
    this.names = preview.columns.map(({ name }) => name);
    this.understood = preview.understood;
    this.#guess = guessTarget(preview);
  }

  of(at: number): Role {
    const usual = isUsable(this.understood[at]) ? 'feature' : 'ignore';
    return this.#chosen.get(at) ?? (this.#isGuessing && at === this.#guess ? 'target' : usual);
  }

  places(...roles: Role[]): number[] {
    return [...this.names.keys()].filter((at) => roles.includes(this.of(at)));
  }

  named(...roles: Role[]): string[] {
    return this.places(...roles).map((at) => this.names[at]);
  }

  assign(at: number, role: Role): void {
    for (const other of this.places(...rivalsOf(role))) this.#chosen.delete(other);
    this.#chosen.set(at, role);
    this.#changed();
  }

  /** Takes a role from the columns that have it, and gives it to another, if one is named. */
  move(role: Role, at?: number): void {
    for (const other of this.places(role)) this.#chosen.delete(other);
    if (at === undefined) this.#changed();
    else this.assign(at, role);
  }

  #changed(): void {
    this.#isGuessing = ![...this.#chosen.values()].includes('target');
    this.dispatchEvent(new Event('change'));
  }
}
