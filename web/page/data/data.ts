// The data that is open, and the source that its settings make.
import { budgetOf, bytesIn } from '../../../src/compute/budget.js';
import { FORMATS, type Format } from '../../../src/io/types.js';
import { size } from '../../../src/messages/figures.js';
import { EXAMPLES } from '../../examples.js';
import type { Source } from '../../protocol.js';
import { type Choice, type Fields, Form } from '../form.js';
import { type Chosen, type Data, isSame, state, type Typed, update } from '../state.js';
import { reveal } from '../tabs.js';

export const FORMAT_NAMES: Record<Format, string> = {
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

/** The reader's options that say what a column holds. */
export const HINTS = ['numeric', 'categorical', 'text', 'dates'] as const;

let files = 0;

export const chosen = (origin: Source['origin']): Chosen => ({ id: ++files, origin, reading: {} });

type Origin = Pick<Source, 'origin'>;

export const exampleOf = ({ origin }: Origin) => (typeof origin === 'string' ? EXAMPLES[origin] : undefined);
export const nameOf = ({ origin }: Origin): string =>
  typeof origin === 'string' ? EXAMPLES[origin].title : origin.name;
export const fileNameOf = (source: Origin): string => exampleOf(source)?.file ?? nameOf(source);

/** A new file is shown as soon as it has rows to show. */
export const shownData = (): Data | undefined => (state.incoming?.opened ? state.incoming : state.data);

export function editData(change: Partial<Data>, id = shownData()?.id): void {
  for (const slot of ['incoming', 'data'] as const) {
    const data = state[slot];
    if (data && data.id === id) update({ [slot]: { ...data, ...change } });
  }
}

export function openData(origin: Source['origin']): void {
  const column = exampleOf({ origin })?.offsets;
  const claims = column ? [{ column, role: 'offsets' } as const] : [];
  update({
    incoming: { ...chosen(origin), kinds: new Map(), shapes: new Map(), claims, form: {} },
    failure: undefined,
  });
  reveal('Data');
}

export function addLabels(labels: File): void {
  editData({ labels, id: ++files });
}

/** The limit belongs to the machine, and holds for every file. */
export function memoryForm() {
  const hint = 'The most that a fit may use. Larger data is read again in each pass.';
  const fields = { memory: () => ({ placeholder: size(budgetOf(), 2), hint }) };
  const form = new Form(fields, { memory: state.memory }, ({ memory }) => update({ memory }));
  function read(): string | undefined {
    const text = form.text('memory');
    // A bare number would be bytes, which nobody means here.
    if (text === undefined || (/[kmgt]/i.test(text) && bytesIn(text))) return text;
    return form.refuse('memory', 'a size such as 500 MB or 2 GB');
  }
  return { form, size: read };
}

/** `inherited` has the defaults that stand in for detection. A file that could not be read has no list of `sheets`. */
export function readingForm(typed: Typed, onChange: Form['onChange'], sheets?: string[], inherited: Typed = {}): Form {
  const menu = (name: string, choices: Record<string, string>) => () => ({
    choices: [['', 'Detect'], ...Object.entries(choices)] as Choice[],
    usual: inherited[name],
  });
  const text = (name: string) => () => ({ placeholder: 'detect', usual: inherited[name] });
  const named = new Set([...(sheets ?? []), ...(typed.sheet ? [typed.sheet] : [])]);
  const fields: Fields = {
    format: menu('format', Object.fromEntries(FORMATS.map((it) => [it, FORMAT_NAMES[it]]))),
    delimiter: text('delimiter'),
    quote: menu('quote', { doubled: 'Doubled', backslash: 'After a backslash', none: 'No quoting' }),
    decimal: menu('decimal', { '.': 'Point', ',': 'Comma' }),
    header: menu('header', { yes: 'Yes', no: 'No' }),
    skipLines: text('skipLines'),
    sheet: () =>
      sheets
        ? { choices: [['', 'The longest'], ...[...named].map((it): Choice => [it, it])] }
        : { placeholder: 'longest visible' },
    orient: menu('orient', { columns: 'Columns', index: 'Rows' }),
    encoding: text('encoding'),
    indexBase: menu('indexBase', { 0: '0', 1: '1' }),
    missing: () => ({ placeholder: '-999, unknown' }),
  };
  return new Form(fields, typed, onChange);
}

export const READING_FIELDS = Object.keys(readingForm({}, () => {}).fields).filter((name) => name !== 'missing');

export function sourceIn({ id, origin, labels }: Chosen, form: Form): Source {
  const header = form.text('header');
  const reading = {
    ...form.read('text', ['format', 'delimiter', 'quote', 'decimal', 'encoding', 'sheet', 'orient']),
    ...form.read('number', ['skipLines', 'indexBase']),
    header: header === undefined ? undefined : header === 'yes',
    missing: form.list('missing'),
    labels,
    memory: memoryForm().size(),
  };
  return { id, name: nameOf({ origin }), origin, reading };
}

export const readingOf = ({ id, reading, opened }: Data): Form =>
  readingForm(reading, (typed) => editData({ reading: typed }, id), opened?.preview.sheets);

/** Whether two sources give the same cells, whatever is then made of them. */
export function isSameFile(a: Source, b: Source): boolean {
  const unset = Object.fromEntries([...HINTS, 'missing'].map((name) => [name, undefined]));
  return a.id === b.id && isSame({ ...a.reading, ...unset }, { ...b.reading, ...unset });
}

/** Another reading may give other columns. What was said of a column waits until it is known to be there. */
export function sourceOf(data: Data): Source {
  const { opened, kinds } = data;
  const source = sourceIn(data, readingOf(data));
  if (!opened || kinds.size === 0 || !isSameFile(source, opened.source)) return source;
  for (const hint of HINTS) {
    const names = opened.preview.columns.map(({ name }) => name).filter((name) => kinds.get(name) === hint);
    if (names.length > 0) source.reading[hint] = names;
  }
  return source;
}
