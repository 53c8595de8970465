import { byId } from './dom.js';

const CONFIRM_MS = 2000;

/** Lets the button `copy-<id>` copy the text of the element `<id>`. */
export function setUpCopy(id: string): void {
  const button = byId(`copy-${id}`);
  const label = button.textContent;
  // Long lines scroll, by keyboard too.
  byId(id).tabIndex = 0;
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(byId(id).textContent ?? '');
      button.textContent = 'Copied';
    } catch {
      // A page that is not served securely has no clipboard.
      getSelection()?.selectAllChildren(byId(id));
      button.textContent = 'Selected: press Ctrl-C';
    }
    setTimeout(() => button.replaceChildren(label ?? ''), CONFIRM_MS);
  });
}
