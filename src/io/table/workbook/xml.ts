import { Parser } from 'saxen';
import type { ZipEntry } from '../../zip.js';

/** Gives an attribute by its name without a prefix, or an empty string. */
export type Attributes = (name: string) => string;

/** What to do with an element, by its name without a prefix. */
export interface Handlers {
  open?: Record<string, (attribute: Attributes) => void>;
  /** `text` is what stands between the last tag and this one. */
  close?: Record<string, (text: string) => void>;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const unescaped = (text: string) =>
  text.includes('&')
    ? text.replace(/&(?:#(x?[\da-f]+)|(amp|lt|gt|quot|apos));/gi, (whole, code, name) =>
        code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? whole),
      )
    : text;

const unprefixed = (name: string) => name.slice(name.indexOf(':') + 1);

/** Reads one XML file of a workbook, as it is unpacked. One that is absent has no elements. */
export async function readXml(entry: ZipEntry | undefined, handlers: Handlers): Promise<void> {
  if (!entry) return;
  const [open, close] = [new Map(Object.entries(handlers.open ?? {})), new Map(Object.entries(handlers.close ?? {}))];
  const parser = new Parser();
  let text = '';
  parser.on('openTag', (name, attributesOf) => {
    text = '';
    open.get(unprefixed(name))?.((wanted) => {
      const all = attributesOf();
      if (wanted in all) return unescaped(all[wanted]);
      for (const key in all) if (unprefixed(key) === wanted) return unescaped(all[key]);
      return '';
    });
  });
  parser.on('closeTag', (name) => close.get(unprefixed(name))?.(text));
  parser.on('text', (more) => {
    text += unescaped(more);
  });
  parser.on('cdata', (more) => {
    text += more;
  });
  const decoder = new TextDecoder();
  for await (const chunk of entry.chunks()) parser.write(decoder.decode(chunk, { stream: true }));
  parser.end();
}

export const isTrue = (attribute: string): boolean => attribute === '1' || attribute === 'true';

/** Gathers the runs of a string, without their phonetic guides. `take` gives the string, and starts the next. */
export function richText() {
  let [text, isGuide] = ['', false];
  return {
    open: {
      rPh() {
        isGuide = true;
      },
    },
    close: {
      rPh() {
        isGuide = false;
      },
      t(run: string) {
        if (!isGuide) text += run;
      },
    },
    take(): string {
      const whole = text;
      text = '';
      return withControls(whole);
    },
  };
}

/** A workbook writes a character that XML forbids as the likes of _x000D_. */
export const withControls = (text: string): string =>
  text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
