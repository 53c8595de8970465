// Files on their way in and out.
import { MODEL_FORMAT } from '../../src/model/model.js';
import { chosen, openData } from './data/data.js';
import { update } from './state.js';
import { reveal } from './tabs.js';

export function pickFile(use: (file: File) => void): void {
  const input = Object.assign(document.createElement('input'), { type: 'file' });
  input.addEventListener('change', () => input.files?.length && use(input.files[0]));
  input.click();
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
async function isModelFile(file: File): Promise<boolean> {
  // A file that cannot be read is passed on as data, whose reader says what is wrong.
  const head = await file
    .slice(0, 256)
    .text()
    .catch(() => '');
  return new RegExp(`^\\s*\\{.*"format"\\s*:\\s*"${MODEL_FORMAT}"`, 's').test(head);
}

export function openModel(file: File): void {
  update({ incomingModel: file, failure: undefined });
}

export function openRows(file: File): void {
  update({ rows: chosen(file), failure: undefined });
}

/** A model, or else data: to fit, or to predict. */
export async function openFile(file: File, isToPredict = false): Promise<void> {
  if (!(await isModelFile(file))) return (isToPredict ? openRows : openData)(file);
  openModel(file);
  if (!isToPredict) reveal('Model');
}

/** The name of a result, after that of the data that it came from. */
export const resultName = (source: string, ending: string): string =>
  `${source.replace(/(\.\w{1,8})?(\.(gz|zip|bz2|xz|zst))?$/i, '')}-${ending}`;

export function download(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
