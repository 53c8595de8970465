// What each column of a table is for. Each menu makes one claim, and later claims cover earlier ones without erasing
// them. So stepping through a menu by keyboard leaves the other columns as they were.
import { KEY_OPTIONS } from '../../../src/model/tuning/row-keys.js';
import type { Preview, Understanding } from '../../protocol.js';

/** All but the first are named after the option that takes the column. */
export const ROLES = {
  feature: { name: 'Feature', use: '' },
  target: { name: 'Target', use: 'What the model predicts' },
  ignore: { name: 'Leave out', use: 'Nothing' },
  weights: { name: 'Row weight', use: 'How much each row counts' },
  offsets: { name: 'Offset', use: 'A known part of each score' },
  foldGroups: { name: 'Group', use: 'Rows that stay in one fold' },
  timeOrder: { name: 'Time order', use: 'Folds that train only on the past' },
  foldIds: { name: 'Fold', use: 'Rows that are held out together' },
  time: { name: 'Time to event', use: 'When the event happened, or the row was last seen' },
  start: { name: 'Start time', use: 'When the row came to be at risk' },
  strata: { name: 'Stratum', use: 'Rows with a baseline hazard of their own' },
};
export type Role = keyof typeof ROLES;

/** Those that go with the Cox loss. */
export const SURVIVAL_ROLES = ['time', 'start', 'strata'] as const;

/** A column's menu gives it a role. A role's menu gives it to one column alone, or to none. */
export interface Claim {
  role: Role;
  column?: string;
  isByRole?: boolean;
}

export function withClaim(claims: readonly Claim[], claim: Claim): Claim[] {
  const isReplaced = ({ isByRole, role, column }: Claim) =>
    isByRole === claim.isByRole && (isByRole ? role === claim.role : column === claim.column);
  return [...claims.filter((it) => !isReplaced(it)), claim];
}

const TARGET_NAME = /^(target|label|class|y|outcome|response)$/i;

const isUsable = ({ kind }: Understanding): boolean => !['id', 'empty', 'unreadable'].includes(kind);

/** A column named as targets are, or else the last of numbers or categories. */
function guessTarget({ columns, understood }: Preview): number {
  const named = columns.findIndex(({ name }) => TARGET_NAME.test(name));
  const last = understood.findLastIndex(({ kind }) => kind === 'number' || kind === 'category');
  return named >= 0 ? named : last >= 0 ? last : columns.length - 1;
}

/** The roles that a claim takes from other columns. There is one way to make the folds. */
function rivalsOf({ role, column, isByRole }: Claim): readonly Role[] {
  if (column !== undefined && KEY_OPTIONS.some((it) => it === role)) return KEY_OPTIONS;
  return isByRole || !['feature', 'target', 'ignore'].includes(role) ? [role] : [];
}

export class Roles {
  readonly names: string[];
  /** The column that is the target while none is chosen, unless it has been given another role. */
  readonly guess?: number;
  readonly isGuessing: boolean;
  readonly #roles: Role[];

  /** A matrix has no columns. */
  constructor(preview: Preview, claims: readonly Claim[]) {
    const guess = guessTarget(preview);
    this.names = preview.kind === 'table' ? preview.columns.map(({ name }) => name) : [];
    const chosen = new Map<number, Role>();
    for (const claim of claims) {
      const at = claim.column === undefined ? undefined : this.names.indexOf(claim.column);
      if (at === -1) continue;
      for (const [other, role] of chosen) if (rivalsOf(claim).includes(role)) chosen.delete(other);
      if (at !== undefined) chosen.set(at, claim.role);
    }
    this.guess = (chosen.get(guess) ?? 'target') === 'target' ? guess : undefined;
    this.isGuessing = this.guess !== undefined && ![...chosen.values()].includes('target');
    if (this.isGuessing) chosen.set(guess, 'target');
    this.#roles = this.names.map(
      (_, at) => chosen.get(at) ?? (isUsable(preview.understood[at]) ? 'feature' : 'ignore'),
    );
  }

  of(at: number): Role {
    return this.#roles[at];
  }

  places(...roles: Role[]): number[] {
    return [...this.names.keys()].filter((at) => roles.includes(this.#roles[at]));
  }

  named(...roles: Role[]): string[] {
    return this.places(...roles).map((at) => this.names[at]);
  }
}
