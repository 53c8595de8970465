import { budgetOf, bytesIn } from '../../../src/compute/budget.js';
import { size } from '../../../src/messages/figures.js';
import { onSubmit } from '../activity.js';
import { byId } from '../dom.js';
import { Fields } from '../fields.js';

let memory: string | undefined;

/** The limit that was last set. It holds for every file that is opened afterwards. */
export const chosenMemory = (): string | undefined => memory;

export function setUpMemory(onChange: () => unknown): void {
  const fields = new Fields(byId<HTMLFormElement>('memory-form'));
  fields.control('memory').placeholder = size(budgetOf(), 2);
  onSubmit(fields.form, () => {
    const text = fields.text('memory');
    // A bare number would be bytes, which nobody means here.
    if (text !== undefined && !(/[kmgt]/i.test(text) && bytesIn(text)))
      fields.refuse('memory', 'a size such as 500 MB or 2 GB');
    memory = text;
    return onChange();
  });
}
