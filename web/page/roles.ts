import type { PreviewColumn } from '../protocol.js';

export const ROLE_NAMES = {
  feature: 'Feature',
  target: 'Target',
  weight: 'Row weight',
  offset: 'Offset',
  ignore: 'Leave out',
};
export type Role = keyof typeof ROLE_NAMES;

const TARGET_NAME = /^(target|label|class|y|outcome|response)$/i;

/** A column named as targets are, or else the last that can be used. */
function guessTarget(columns: PreviewColumn[]): number {
  const named = columns.findIndex(({ name }) => TARGET_NAME.test(name));
  return named >= 0
    ? named
    : Math.max(
        columns.findLastIndex(({ usable }) => usable),
        0,
      );
}

/** What each column of a table is for. It dispatches `change`. */
export class Roles extends EventTarget {
  readonly names: string[];
  readonly #roles: Role[];

  constructor(private readonly columns: PreviewColumn[]) {
    super();
    this.names = columns.map(({ name }) => name);
    const target = guessTarget(columns);
    this.#roles = columns.map((_, at) => (at === target ? 'target' : this.#usual(at)));
  }

  of(at: number): Role {
    return this.#roles[at];
  }

  places(role: Role): number[] {
    return [...this.#roles.keys()].filter((at) => this.#roles[at] === role);
  }

  named(role: Role): string[] {
    return this.places(role).map((at) => this.names[at]);
  }

  /** `alone` takes the role from any other column that has it. */
  assign(at: number, role: Role, alone = role === 'weight' || role === 'offset'): void {
    if (alone) for (const other of this.places(role)) this.#roles[other] = this.#usual(other);
    this.#roles[at] = role;
    this.dispatchEvent(new Event('change'));
  }

  #usual(at: number): Role {
    return this.columns[at].usable ? 'feature' : 'ignore';
  }
}
