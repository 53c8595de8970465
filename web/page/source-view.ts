// Opens files and examples, and shows what was read.

import { FORMATS, type ReadOptions } from '../../src/io/types.js';
import { figure } from '../../src/messages/figures.js';
import { count } from '../../src/messages/wording.js';
import { megabytes } from '../format.js';
import type { ExampleName, Preview, Source } from '../protocol.js';
import { onSubmit, run } from './activity.js';
import { byId, element, setColumns, setList, setText, setTiles, show, type Tile, userText } from './dom.js';
import { Fields } from './fields.js';
import { onPick } from './files.js';
import { ROLE_NAMES, type Role, Roles } from './roles.js';
import { reveal } from './tabs.js';
import { sentence } from './wording.js';

export interface Opened {
  source: Source;
  preview: Preview;
  /** Of a table. */
  roles?: Roles;
}

const COLUMNS_A_PAGE = 12;

const FORMAT_NAMES: Record<string, string> = {
  libsvm: 'LIBSVM',
  csv: 'CSV',
  parquet: 'Parquet',
  npy: 'NumPy .npy',
  npz: 'NumPy .npz',
  'matrix-market': 'Matrix Market',
  cluto: 'CLUTO',
};

let sources = 0;

export function sourceOf(origin: Source['origin'], name: string, reading?: Source['reading']): Source {
  return { id: ++sources, name, origin, reading };
}

function shapeTiles({ source: { origin }, preview: { kind, format, rows, width, entries } }: Opened): Tile[] {
  const filled: Tile = [
    'Entries',
    count(entries),
    `${figure((100 * entries) / (rows * width || 1), 2)}% of the matrix`,
  ];
  return [
    ['Rows', count(rows)],
    [kind === 'table' ? 'Columns' : 'Features', count(width)],
    ...(kind === 'matrix' ? [filled] : []),
    typeof origin === 'string' ? ['Format', 'Generated'] : ['Format', FORMAT_NAMES[format], megabytes(origin.size)],
  ];
}

export class SourceView {
  readonly #reading = new Fields(byId<HTMLFormElement>('reading-form'));
  #opened?: Opened;
  /** The last file chosen, even if it could not be read: other options may mend that. */
  #attempt?: Source;
  #firstColumn = 0;

  constructor(private readonly onOpen: (opened: Opened) => void) {
    this.#reading.setChoices('format', [
      ['', 'Detect'],
      ...FORMATS.map((it): [string, string] => [it, FORMAT_NAMES[it]]),
    ]);
    onPick('data-file', (file) => this.openFile(file));
    onPick('labels-file', (labels) => this.#reopen(this.#opened?.source, { labels }));
    onSubmit(this.#reading.form, () => this.#reopen(this.#attempt, this.#readOptions()));
    const examples = document.querySelectorAll<HTMLElement>('[data-example]');
    for (const button of examples) {
      const name = button.firstChild?.textContent ?? '';
      button.addEventListener('click', () => this.#open(sourceOf(button.dataset.example as ExampleName, name)));
    }
    byId('show-examples').addEventListener('click', () => {
      show('welcome', true);
      reveal('data');
      examples[0].focus();
    });
    byId('page-back').addEventListener('click', () => this.#turn(-1));
    byId('page-on').addEventListener('click', () => this.#turn(1));
  }

  openFile(file: File): Promise<void> {
    this.#reading.form.reset();
    return this.#open(sourceOf(file, file.name));
  }

  async #reopen(source: Source | undefined, changes: ReadOptions<File>): Promise<void> {
    if (source) await this.#open(sourceOf(source.origin, source.name, { ...source.reading, ...changes }));
  }

  #readOptions(): ReadOptions<File> {
    const fields = this.#reading;
    const texts = ['format', 'delimiter', 'decimal', 'encoding', 'categorical'].map((name) => [
      name,
      fields.text(name),
    ]);
    const header = fields.text('header');
    return {
      ...Object.fromEntries(texts),
      header: header && header === 'yes',
      skipLines: fields.number('skipLines'),
      indexBase: fields.number('indexBase'),
    };
  }

  async #open(source: Source): Promise<void> {
    this.#attempt = source;
    reveal('data');
    const preview = await run('open', source);
    if (this.#attempt !== source) return;
    setText('reading-name', source.name);
    show('reading', source.origin instanceof File);
    if (!preview) return;
    const hadFocus = byId('welcome').contains(document.activeElement);
    const roles = preview.kind === 'table' ? new Roles(preview.columns) : undefined;
    roles?.addEventListener('change', () => this.#showRoles());
    this.#opened = { source, preview, roles };
    this.#firstColumn = 0;
    setText('data-name', source.name);
    setText('preview-name', source.name);
    setTiles('shape', shapeTiles(this.#opened));
    setList('data-notes', preview.notes.map(sentence));
    show('no-labels', !preview.hasLabels);
    show('pager', preview.columns.length > COLUMNS_A_PAGE);
    show('welcome', false);
    show('preview', true);
    this.#turn(0);
    this.onOpen(this.#opened);
    if (hadFocus) byId(preview.hasLabels ? 'fit' : 'data-tab').focus({ preventScroll: true });
  }

  /** Shows another page of columns. The last is followed by the first. */
  #turn(pages: number): void {
    if (!this.#opened) return;
    const { preview, roles } = this.#opened;
    const span = COLUMNS_A_PAGE * Math.ceil(preview.columns.length / COLUMNS_A_PAGE) || 1;
    const first = (this.#firstColumn + pages * COLUMNS_A_PAGE + span) % span;
    const columns = preview.columns.slice(first, first + COLUMNS_A_PAGE);
    const head = columns.map(({ name, about }, k) => [
      userText(name),
      element('div', { className: 'hint' }, about),
      ...(roles ? [roleChoice(roles, first + k)] : []),
    ]);
    this.#firstColumn = first;
    setText(
      'page-range',
      `Columns ${count(first + 1)} to ${count(first + columns.length)} of ${count(preview.columns.length)}`,
    );
    setColumns('first-rows', head, columns);
    this.#showRoles();
  }

  #showRoles(): void {
    for (const [k, select] of byId('first-rows').querySelectorAll('select').entries()) {
      select.value = this.#opened?.roles?.of(this.#firstColumn + k) ?? '';
      select.dataset.role = select.value;
    }
  }
}

function roleChoice(roles: Roles, at: number): HTMLSelectElement {
  const options = Object.entries(ROLE_NAMES).map(([value, text]) => element('option', { value }, text));
  const select = element('select', { ariaLabel: `Role of ${roles.names[at]}` }, ...options);
  select.addEventListener('change', () => roles.assign(at, select.value as Role));
  return select;
}
