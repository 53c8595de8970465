// Opens files and examples, and shows what was read.
import { FORMATS, type Format, type OpenOptions } from '../../../src/io/types.js';
import { figure, size } from '../../../src/messages/figures.js';
import { count } from '../../../src/messages/wording.js';
import { EXAMPLES, type ExampleName } from '../../examples.js';
import type { Preview, Source } from '../../protocol.js';
import { onSubmit, run } from '../activity.js';
import { byId, type Choice, element, setList, setText, setTiles, show, type Tile } from '../dom.js';
import { Fields } from '../fields.js';
import { onPick } from '../files.js';
import { reveal } from '../tabs.js';
import { sentence } from '../wording.js';
import { ColumnsView, HINTS, type Hint } from './columns-view.js';
import { chosenMemory, setUpMemory } from './memory-field.js';
import { Roles } from './roles.js';
import { exampleOf, type Opened, sourceOf } from './sources.js';

const FORMAT_NAMES: Record<Format, string> = {
  libsvm: 'LIBSVM',
  csv: 'CSV',
  json: 'JSON',
  xlsx: 'Excel',
  parquet: 'Parquet',
  arrow: 'Arrow',
  npy: 'NumPy .npy',
  npz: 'NumPy .npz',
  idx: 'IDX',
  'matrix-market': 'Matrix Market',
  cluto: 'CLUTO',
};

function shapeTiles({ source: { origin }, preview: { kind, format, rows, width, entries } }: Opened): Tile[] {
  const filled = `${figure((100 * entries) / (rows * width || 1), 2)}% of the matrix`;
  return [
    ['Rows', count(rows)],
    [kind === 'table' ? 'Columns' : 'Features', count(width)],
    ...(kind === 'matrix' ? [['Entries', count(entries), filled] as Tile] : []),
    typeof origin === 'string' ? ['Format', 'Generated'] : ['Format', FORMAT_NAMES[format], size(origin.size)],
  ];
}

export class SourceView {
  readonly #reading = new Fields(byId<HTMLFormElement>('reading-form'));
  readonly #missing = new Fields(byId<HTMLFormElement>('missing-form'));
  readonly #columns = new ColumnsView((name, hint) => this.#tell(name, hint));
  #opened?: Opened;
  /** The last source asked for, even if it could not be read: other options may mend that. */
  #attempt?: Source;

  constructor(private readonly onOpen: (opened: Opened) => void) {
    this.#reading.setChoices('format', [['', 'Detect'], ...FORMATS.map((it): Choice => [it, FORMAT_NAMES[it]])]);
    onPick('data-file', (file) => this.open(file));
    onPick('labels-file', (labels) => {
      const source = this.#opened?.source;
      if (source) this.#open(sourceOf(source.origin, { ...source.reading, labels }));
    });
    onSubmit(this.#reading.form, () => this.#readAgain());
    onSubmit(this.#missing.form, () => this.#amend(() => ({ missing: this.#missing.list('missing') })));
    setUpMemory(() => this.#amend(() => ({ memory: chosenMemory() })));
    const examples = Object.entries(EXAMPLES).map(([name, { title, about }]) => {
      const onclick = () => this.open(name as ExampleName);
      return element('button', { type: 'button', onclick }, element('b', {}, title), ' ', element('span', {}, about));
    });
    byId('examples').append(...examples);
    byId('show-examples').addEventListener('click', () => {
      show('welcome', true);
      reveal('data');
      examples[0].focus();
    });
  }

  async open(origin: Source['origin']): Promise<void> {
    this.#reading.form.reset();
    await this.#open(sourceOf(origin), true);
  }

  /** The columns may get other names, so what was said of them is dropped. */
  async #readAgain(): Promise<void> {
    if (!this.#attempt) return;
    const fields = this.#reading;
    const { labels, missing } = this.#attempt.reading ?? {};
    const header = fields.text('header');
    const reading = {
      ...fields.read('text', ['format', 'delimiter', 'quote', 'decimal', 'encoding', 'sheet', 'orient']),
      ...fields.read('number', ['skipLines', 'indexBase']),
      header: header === undefined ? undefined : header === 'yes',
    };
    await this.#open(sourceOf(this.#attempt.origin, { ...reading, labels, missing }));
  }

  #tell(name: string, told?: Hint): Promise<void> {
    return this.#amend((reading) => {
      const lists = HINTS.map((hint) => {
        const others = [reading[hint] ?? []].flat().filter((it) => it !== name);
        const list = hint === told ? [...others, name] : others;
        return [hint, list.length > 0 ? list : undefined];
      });
      return Object.fromEntries(lists);
    });
  }

  /** Opens the same data with some options changed. It builds on a change that is still under way. */
  async #amend(change: (reading: OpenOptions<File>) => OpenOptions<File>): Promise<void> {
    if (!this.#opened) return;
    const source = this.#attempt?.id === this.#opened.source.id ? this.#attempt : this.#opened.source;
    const amended = { ...source, reading: { ...source.reading, ...change(source.reading ?? {}) } };
    await this.#open(amended);
    if (this.#attempt !== amended || this.#opened.source === amended) return;
    this.#attempt = this.#opened.source;
    this.#columns.refresh();
  }

  /** The roles stay if a file that is read again still has the same columns. */
  #rolesFor(source: Source, preview: Preview, isNew: boolean): Roles | undefined {
    if (preview.kind === 'matrix') return undefined;
    const roles = !isNew && this.#opened?.source.origin === source.origin ? this.#opened.roles : undefined;
    const fresh = new Roles(preview);
    if (roles && JSON.stringify(roles.names) === JSON.stringify(fresh.names))
      return Object.assign(roles, { understood: preview.understood });
    const offsets = exampleOf(source)?.offsets;
    if (offsets) fresh.assign(fresh.names.indexOf(offsets), 'offsets');
    return fresh;
  }

  async #open(source: Source, isNew = false): Promise<void> {
    if (source.id !== this.#attempt?.id) reveal('data');
    this.#attempt = source;
    const preview = await run('open', source);
    if (this.#attempt !== source) return;
    setText('reading-name', source.name);
    show('reading', source.origin instanceof File);
    if (!preview) return;
    const hadFocus = byId('welcome').contains(document.activeElement);
    this.#opened = { source, preview, roles: this.#rolesFor(source, preview, isNew) };
    for (const id of ['data-name', 'preview-name']) setText(id, source.name);
    setTiles('shape', shapeTiles(this.#opened));
    const large = preview.budget
      ? [`the data is too large to read whole within ${size(preview.budget)}, so it is read in parts`]
      : [];
    setList('data-notes', [...large, ...preview.notes].map(sentence));
    this.#missing.control('missing').value = [source.reading?.missing ?? []].flat().join(', ');
    show('no-labels', !preview.hasLabels);
    show('welcome', false);
    show('preview', true);
    this.#columns.show(this.#opened);
    this.onOpen(this.#opened);
    if (hadFocus) byId(preview.hasLabels ? 'fit' : 'data-tab').focus({ preventScroll: true });
  }
}
