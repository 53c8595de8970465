// Lists a table's columns, each with its use and how it was understood, above their first rows.
import type { Understanding } from '../../protocol.js';
import type { Choice } from '../form.js';
import { Card, Hint, rowHead, Table, UserText, usePages, useSearch } from '../parts/blocks.js';
import { Control, Menu } from '../parts/controls.js';
import { canBend, type Setup } from '../problem/setup.js';
import { sentence } from '../wording.js';
import { editData, HINTS, readingOf } from './data.js';
import { ROLES, type Role, withClaim } from './roles.js';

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
const SHAPES = { '': 'Any curve', increasing: 'Only rises', decreasing: 'Only falls', line: 'A straight line' };

const COLUMNS_A_PAGE = 15;

/** The list shows what a column was read as, so a note that says only that is dropped. */
const isPlain = (note: string) =>
  / is (read as (free text|dates|tags)|an id, and is left out), unless it is in `\w+`( or `text`)?$/.test(note);

function becoming(setup: Setup, at: number) {
  const { data, roles, preview, isAdditive } = setup;
  const [name, role, { kind, hasTwoNumbers }] = [roles.names[at], roles.of(at), preview.understood[at]];
  if (isAdditive && canBend(setup, at))
    return (
      <Menu
        aria-label={`Shape of ${name}`}
        value={data.shapes.get(name) ?? ''}
        choices={Object.entries(SHAPES)}
        onChoice={(shape) => editData({ shapes: new Map(data.shapes).set(name, shape) })}
      />
    );
  const isAsRead = role === 'feature' || (role === 'ignore' && kind === 'id');
  const isBinary = role === 'target' && hasTwoNumbers && !data.kinds.get(name) && !setup.form.text('loss');
  return <Hint>{isAsRead ? KINDS[kind].becomes : `${ROLES[role].use}${isBinary ? ', as two classes' : ''}`}</Hint>;
}

function rowOf(setup: Setup, at: number) {
  const { data, roles, preview } = setup;
  const [column, role] = [roles.names[at], roles.of(at)];
  const { kind, about, asTarget = about, notes } = preview.understood[at];
  const told = data.kinds.get(column) ?? '';
  const isGuess = role === 'target' && roles.isGuessing;
  const uses = Object.entries(ROLES).map(([value, { name }]): Choice => [value, name]);
  return [
    rowHead(column),
    <Menu
      aria-label={`Use of ${column}`}
      data-role={role}
      value={role}
      choices={isGuess ? uses.with(1, [role, 'Target (guessed)']) : uses}
      onChoice={(use) => editData({ claims: withClaim(data.claims, { column, role: use as Role }) })}
    />,
    <Menu
      aria-label={`Read ${column} as`}
      value={told}
      disabled={!told && ((kind === 'list' && notes.length === 0) || kind === 'empty')}
      choices={[
        ['', told ? 'Detect' : `${KINDS[kind].name} (detected)`],
        ...HINTS.map((it): Choice => [it, HINT_KINDS[it].name]),
      ]}
      onChoice={(hint) => editData({ kinds: new Map(data.kinds).set(column, hint) })}
    />,
    <td>
      <bdi>{role === 'target' ? asTarget : about}</bdi>
      {notes.map((note) => !isPlain(note) && <p>{sentence(note)}</p>)}
    </td>,
    becoming(setup, at),
  ];
}

export function Columns({ setup }: { setup: Setup }) {
  const { columns, kind } = setup.preview;
  const { query, box } = useSearch('Search the columns');
  const isLong = columns.length > COLUMNS_A_PAGE;
  const found = [...columns.keys()].filter((at) => !isLong || columns[at].name.toLowerCase().includes(query));
  const { from, to, pager } = usePages(found.length, COLUMNS_A_PAGE, 'columns', query);
  const places = found.slice(from, to);
  const shown = places.map((at) => columns[at]);
  return (
    <Card title={kind === 'table' ? 'Columns' : 'First rows'} tools={[isLong && box, pager]}>
      {places.length === 0 && <Hint>No column has such a name.</Hint>}
      {kind === 'table' && (
        <>
          <Table
            id="columns"
            label="Columns"
            head={['Column', 'Use', 'Read as', 'Holds', 'Becomes']}
            rows={places.map((at) => rowOf(setup, at))}
          />
          <div class="row inline">
            <Control form={readingOf(setup.data)} name="missing" />
          </div>
          <h3>First rows</h3>
        </>
      )}
      <Table
        id="first-rows"
        label="First rows"
        head={shown.map(({ name }) => <UserText text={name} />)}
        rows={shown[0]?.cells.map((_, row) => shown.map(({ cells }) => <UserText text={cells[row]} />)) ?? []}
      />
    </Card>
  );
}
