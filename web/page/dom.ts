// Building blocks. Strings enter the document only as text nodes, so no name or label can become markup.

type Child = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Type;
}

export function setText(id: string, text: string): void {
  byId(id).textContent = text;
}

export function show(id: string, isShown: boolean): void {
  byId(id).hidden = !isShown;
}

/** Text from a file, which may be long, or written from right to left. */
export const userText = (text: string): HTMLElement => element('bdi', { className: 'clipped', title: text }, text);

/** Fills a region that scrolls, by keyboard too, with a table. */
export function setTable(id: string, head: Child[][], rows: Child[][]): void {
  const line = (cells: Child[]) => element('tr', {}, ...cells.map((cell) => element('td', {}, cell)));
  const headings = element('tr', {}, ...head.map((parts) => element('th', { scope: 'col' }, ...parts)));
  byId(id).tabIndex = 0;
  byId(id).replaceChildren(
    element('table', {}, element('thead', {}, headings), element('tbody', {}, ...rows.map(line))),
  );
}

export function setColumns(id: string, head: Child[][], columns: { cells: (string | undefined)[] }[]): void {
  const cell = (text?: string) =>
    text === undefined ? element('i', { className: 'hint' }, 'missing') : userText(text);
  setTable(id, head, columns[0]?.cells.map((_, row) => columns.map(({ cells }) => cell(cells[row]))) ?? []);
}

export type Tile = [name: string, value: string, detail?: string];

export function setTiles(id: string, tiles: Tile[]): void {
  const tile = ([name, value, detail]: Tile) => {
    const more = detail ? [element('dd', { className: 'hint' }, detail)] : [];
    return element('div', {}, element('dt', {}, name), element('dd', {}, value), ...more);
  };
  byId(id).replaceChildren(...tiles.map(tile));
}

export function setList(id: string, items: string[]): void {
  byId(id).replaceChildren(...items.map((item) => element('li', {}, item)));
}
