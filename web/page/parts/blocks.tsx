// The pieces that views are made of. Strings enter the document only as text, so no name or label can become markup.
import type { ComponentChild, ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { count } from '../../../src/messages/wording.js';
import { sentence } from '../wording.js';
import { Button } from './controls.js';

const CONFIRM_MS = 2000;

/** Text from a file, which may be long, or written from right to left. */
export const UserText = ({ text }: { text?: string }) =>
  text === undefined ? <i class="hint">missing</i> : <bdi class="user">{text}</bdi>;

export const Hint = ({ id, children }: { id?: string; children?: ComponentChildren }) => (
  <p id={id} class="hint">
    {children}
  </p>
);

interface CardProps {
  title: ComponentChild;
  about?: ComponentChild;
  tools?: ComponentChildren;
  id?: string;
  isWhole?: boolean;
  children?: ComponentChildren;
}

export const Card = ({ title, about, tools, id, isWhole, children }: CardProps) => (
  <div id={id} class={isWhole ? 'card whole' : 'card'}>
    <div class="heading">
      <div>
        <h3>{title}</h3>
        <Hint>{about}</Hint>
      </div>
      {tools && <div class="row">{tools}</div>}
    </div>
    {children}
  </div>
);

export type Tile = [name: string, value: string, detail?: string];

export const Tiles = ({ id, tiles }: { id: string; tiles: Tile[] }) => (
  <dl id={id} class="tiles">
    {tiles.map(([name, value, detail]) => (
      <div>
        <dt>{name}</dt>
        <dd>{value}</dd>
        {detail && <dd class="hint">{detail}</dd>}
      </div>
    ))}
  </dl>
);

export const Notes = ({ id, notes, isWarning }: { id?: string; notes: string[]; isWarning?: boolean }) => (
  <ul id={id} class={isWarning ? 'notes callout' : 'notes'}>
    {notes.map((note) => (
      <li>{sentence(note)}</li>
    ))}
  </ul>
);

interface TableProps {
  id: string;
  label: string;
  look?: string;
  head: ComponentChild[];
  /** A cell that is a `td` or a `th` already is taken as it is. */
  rows: ComponentChild[][];
}

const line = (Tag: 'td' | 'th', cells: ComponentChild[]) => (
  <tr>{cells.map((cell) => (['td', 'th'].includes(Object(cell).type) ? cell : <Tag>{cell}</Tag>))}</tr>
);

export const Table = ({ id, label, look = '', head, rows }: TableProps) => (
  // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, by keyboard too
  <section id={id} class={`scroll ${look}`} aria-label={label} tabIndex={0}>
    <table>
      <thead>{line('th', head)}</thead>
      <tbody>{rows.map((cells) => line('td', cells))}</tbody>
    </table>
  </section>
);

export const rowHead = (text: string) => (
  <th scope="row">
    <UserText text={text} />
  </th>
);

/** From the middle of its cell, to the right or the left. The share is from −1 to 1. */
export const Bar = ({ share }: { share: number }) =>
  share ? <div class={share > 0 ? 'bar' : 'bar negative'} style={{ width: `${50 * Math.abs(share)}%` }} /> : null;

/** One page of a long list, and two buttons that turn it. The last page is followed by the first. */
export function usePages(length: number, size: number, nouns: string, list: unknown) {
  const [turned, turn] = useState({ list, page: 0 });
  const pages = Math.ceil(length / size);
  const page = turned.list === list && turned.page < pages ? turned.page : 0;
  const [from, to] = [page * size, Math.min(page * size + size, length)];
  const pager = pages > 1 && (
    <div class="row">
      <span class="hint" aria-live="polite">{`${count(from + 1)} to ${count(to)} of ${count(length)}`}</span>
      <Button label={`Previous ${nouns}`} onPress={() => turn({ list, page: (page + pages - 1) % pages })}>
        ←
      </Button>
      <Button label={`Next ${nouns}`} onPress={() => turn({ list, page: (page + 1) % pages })}>
        →
      </Button>
    </div>
  );
  return { from, to, pager };
}

/** A box to search with, and what it holds in lower case. */
export function useSearch(label: string, placeholder = 'Search') {
  const [text, setText] = useState('');
  const box = (
    <input
      type="search"
      aria-label={label}
      placeholder={placeholder}
      value={text}
      onInput={(event) => setText(event.currentTarget.value)}
    />
  );
  return { query: text.trim().toLowerCase(), box };
}

/** Text in a card, with a button that copies it. */
export function Listing({
  id,
  text,
  what,
  ...card
}: Omit<CardProps, 'children'> & { id: string; text?: string; what: string }) {
  const [outcome, setOutcome] = useState('');
  async function copy() {
    try {
      await navigator.clipboard.writeText(text ?? '');
      setOutcome('Copied');
    } catch {
      // A page that is not served securely has no clipboard.
      getSelection()?.selectAllChildren(document.getElementById(id) as Node);
      setOutcome('Selected: press Ctrl-C');
    }
    setTimeout(() => setOutcome(''), CONFIRM_MS);
  }
  const button = text && (
    <button type="button" aria-live="polite" onClick={copy}>
      {outcome || `Copy the ${what}`}
    </button>
  );
  return (
    <Card {...card} tools={[card.tools, button]}>
      {text && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: long lines scroll, by keyboard too
        <pre id={id} tabIndex={0}>
          {text}
        </pre>
      )}
    </Card>
  );
}
