import { SvrgError } from '../errors.js';

/** `what` says in an error what the text should have been. */
export function parseJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (cause) {
    // The engine's message quotes the text, which may be binary.
    const detail = (cause as Error).message.replace(/\p{Cc}/gu, ' ');
    const fault = text.trim() === '' ? 'it is empty' : `its JSON is damaged or cut short (${detail})`;
    throw new SvrgError('input', `this is not ${what}: ${fault}`, { cause });
  }
}
