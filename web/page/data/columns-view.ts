// Lists a table's columns, each with its use and how it was understood, above their first rows.
import type { Understanding } from '../../protocol.js';
import { byId, type Choice, cellOf, element, hint, optionsOf, setTable, setText, show, userText } from '../dom.js';
import { Pager } from '../pager.js';
import { sentence } from '../wording.js';
import { ROLE_NAMES, type Role, type Roles } from './roles.js';
import type { Opened } from './sources.js';

/** The reader's options that say what a column holds. */
export const HINTS = ['numeric', 'categorical', 'text', 'dates'] as const;
export type Hint = (typeof HINTS)[number];

const KINDS: Record<Understanding['kind'], { name: string; becomes: string }> = {
  number: { name: 'Numbers', becomes: 'One feature' },
  category: { name: 'Categories', becomes: 'A feature for each value' },
  text: { name: 'Free text', becomes: 'Features for words and pairs of words' },
  date: { name: 'Dates', becomes: 'A trend, and any weekday, month and hour' },
  list: { name: 'Lists', becomes: 'A feature for each place in the list' },
  tags: { name: 'Tags', becomes: 'A feature for each tag' },
  id: { name: 'Ids', becomes: 'Nothing, unless you choose another reading' },
  empty: { name: 'Empty', becomes: 'Nothing' },
  unreadable: { name: 'Unreadable', becomes: 'An error, if it is used' },
};
const HINT_KINDS = { numeric: KINDS.number, categorical: KINDS.category, text: KINDS.text, dates: KINDS.date };

const USES: Record<Exclude<Role, 'feature'>, string> = {
  target: 'What the model predicts',
  ignore: 'Nothing',
  weights: 'How much each row counts',
  offsets: 'A known part of each score',
  foldGroups: 'Rows that stay in one fold',
  timeOrder: 'Folds that train only on the past',
  foldIds: 'Rows that are held out together',
};

const COLUMNS_A_PAGE = 15;

/** The list shows what a column was read as, so a note that says only that is dropped. */
const isPlain = (note: string) =>
  / is (read as (free text|dates|tags)|an id, and is left out), unless it is in `\w+`( or `text`)?$/.test(note);

export class ColumnsView {
  readonly #search = byId<HTMLInputElement>('column-search');
  readonly #pager = new Pager('column-pager', 'columns', COLUMNS_A_PAGE, (from, to) => this.#showPage(from, to));
  #opened?: Opened;
  #found: number[] = [];

  constructor(private readonly onHint: (name: string, hint?: Hint) => void) {
    this.#search.addEventListener('input', () => this.#find());
  }

  show(opened: Opened): void {
    const isSame = opened.roles !== undefined && opened.roles === this.#opened?.roles;
    this.#opened = opened;
    if (isSame) this.refresh();
    else this.#start(opened);
  }

  #start({ preview, roles }: Opened): void {
    roles?.addEventListener('change', () => this.refresh());
    setText('columns-name', roles ? 'Columns' : 'First rows');
    show('column-editor', roles !== undefined);
    this.#search.hidden = preview.columns.length <= COLUMNS_A_PAGE;
    this.#search.value = '';
    this.#find();
  }

  /** Draws the page again, and gives the focus back to the menu that had it. */
  refresh(): void {
    const menus = () => [...byId('columns').querySelectorAll('select')];
    const focused = menus().indexOf(document.activeElement as HTMLSelectElement);
    this.#pager.turn(0);
    menus()[focused]?.focus();
  }

  #find(): void {
    const query = this.#search.value.trim().toLowerCase();
    const columns = this.#opened?.preview.columns ?? [];
    this.#found = [...columns.keys()].filter((at) => columns[at].name.toLowerCase().includes(query));
    this.#pager.reset(this.#found.length);
  }

  #showPage(from: number, to: number): void {
    if (!this.#opened) return;
    const { preview, roles } = this.#opened;
    const places = this.#found.slice(from, to);
    const columns = places.map((at) => preview.columns[at]);
    setTable(
      'first-rows',
      columns.map(({ name }) => userText(name)),
      columns[0]?.cells.map((_, row) => columns.map((column) => cellOf(column, row))) ?? [],
    );
    const rows = roles ? places.map((at) => this.#rowOf(roles, at)) : [];
    setTable('columns', ['Column', 'Use', 'Read as', 'Holds', 'Becomes'], rows);
    if (places.length === 0) byId(roles ? 'columns' : 'first-rows').replaceChildren(hint('No column has such a name.'));
  }

  #rowOf(roles: Roles, at: number): Node[] {
    const [name, role] = [roles.names[at], roles.of(at)];
    const { kind, about, notes } = roles.understood[at];
    const use = element('select', { ariaLabel: `Use of ${name}` }, ...optionsOf(Object.entries(ROLE_NAMES)));
    use.value = use.dataset.role = role;
    use.addEventListener('change', () => roles.assign(at, use.value as Role));

    const told = HINTS.find((it) => [this.#opened?.source.reading?.[it]].flat().includes(name));
    const choices = HINTS.map((it): Choice => [it, HINT_KINDS[it].name]);
    const detected = told ? 'Detect' : `${KINDS[kind].name} (detected)`;
    const reading = element('select', { ariaLabel: `Read ${name} as` }, ...optionsOf([['', detected], ...choices]));
    reading.value = told ?? '';
    reading.disabled = (kind === 'list' && notes.length === 0 && !told) || kind === 'empty';
    reading.addEventListener('change', () => this.onHint(name, (reading.value || undefined) as Hint | undefined));

    const remarks = notes.filter((note) => !isPlain(note)).map((note) => element('p', {}, sentence(note)));
    const isAsRead = role === 'feature' || (role === 'ignore' && kind === 'id');
    const becomes = isAsRead ? KINDS[kind].becomes : USES[role];
    return [
      element('th', { scope: 'row' }, userText(name)),
      use,
      reading,
      element('td', {}, element('bdi', {}, about), ...remarks),
      hint(becomes),
    ];
  }
}
