// Files on their way in and out.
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

/** Saves a result under the name of the data that it came from. */
export function download(content: Blob, source: string, ending: string): void {
  const stem = source.replace(/(\.\w{1,8})?(\.gz|\.zip)?$/i, '');
  const href = URL.createObjectURL(content);
  element('a', { href, download: `${stem}-${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
