// Building blocks. Strings enter the document only as text nodes, so no name or label can become markup.
import type { Cells } from '../protocol.js';

export type Child = Node | string;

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

export const hint = (text: string): HTMLElement => element('span', { className: 'hint' }, text);

export type Choice = [value: string, text: string];

export const optionsOf = (choices: Choice[]): HTMLOptionElement[] =>
  choices.map(([value, text]) => element('option', { value }, text));

/** Fills a region that scrolls, by keyboard too, with a table. A cell that is made already is taken as it is. */
export function setTable(id: string, head: Child[], rows: Child[][]): void {
  const line = (tag: 'td' | 'th', cells: Child[]) =>
    element('tr', {}, ...cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : element(tag, {}, cell))));
  const body = element('tbody', {}, ...rows.map((cells) => line('td', cells)));
  byId(id).tabIndex = 0;
  byId(id).replaceChildren(element('table', {}, element('thead', {}, line('th', head)), body));
}

export const cellOf = ({ cells }: Cells, row: number): HTMLElement =>
  cells[row] === undefined ? element('i', { className: 'hint' }, 'missing') : userText(cells[row]);

export function bar(className: string, percent: number): HTMLElement {
  const made = element('div', { className });
  made.style.width = `${percent}%`;
  return made;
}

export type Tile = [name: string, value: string, detail?: string];

export function setTiles(id: string, tiles: Tile[]): void {
  const tile = ([name, value, detail]: Tile) => {
    const more = detail ? [element('dd', { className: 'hint' }, detail)] : [];
    return element('div', {}, element('dt', {}, name), element('dd', {}, value), ...more);
  };
  byId(id).replaceChildren(...tiles.map(tile));
}

export const listItems = (items: string[]): HTMLElement[] => items.map((item) => element('li', {}, item));

export function setList(id: string, items: string[]): void {
  byId(id).replaceChildren(...listItems(items));
}
