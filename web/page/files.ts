// Files on their way in and out.
import { MODEL_FORMAT } from '../../src/model/model.js';
import { byId, element } from './dom.js';

/** Hears of each file chosen with a hidden input, which the buttons that name it in `data-picks` open. */
export function onPick(id: string, use: (file: File) => void): void {
  const input = byId<HTMLInputElement>(id);
  for (const button of document.querySelectorAll(`[data-picks="${id}"]`))
    button.addEventListener('click', () => input.click());
  input.addEventListener('change', () => {
    const file = input.files?.[0];
    // Otherwise the same file, since mended, could not be chosen again.
    input.value = '';
    if (file) use(file);
  });
}

export function onDrop(use: (files: File[]) => void): void {
  const mark = (isOver: boolean) => document.body.classList.toggle('dropping', isOver);
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    mark(true);
  });
  addEventListener('dragleave', (event) => event.relatedTarget === null && mark(false));
  addEventListener('drop', (event) => {
    mark(false);
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    use([...event.dataTransfer.files]);
  });
}

/** JSON may be data too. A model names its format at its start. */
export async function isModelFile(file: File): Promise<boolean> {
  // A file that cannot be read is passed on as data, whose reader says what is wrong.
  const head = await file
    .slice(0, 256)
    .text()
    .catch(() => '');
  return new RegExp(`^\\s*\\{.*"format"\\s*:\\s*"${MODEL_FORMAT}"`, 's').test(head);
}

/** The name of a result, after that of the data that it came from. */
export const resultName = (source: string, ending: string): string =>
  `${source.replace(/(\.\w{1,8})?(\.(gz|zip|bz2|xz|zst))?$/i, '')}-${ending}`;

export function download(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
