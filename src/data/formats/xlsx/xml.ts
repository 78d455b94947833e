// Walks the XML of one part of a workbook, as it is unpacked.
import { SaxesParser } from 'saxes';
import { abortError } from '../../../core/native/job';
import { encodingOf } from '../../bytes/text';

export type Attributes = Record<string, string | undefined>;

/** Tags come without their prefix. */
export interface Visitor {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what stood since the last opening tag; of a string (`si`, `is`), all of its runs. */
  close?(tag: string, text: string): void;
}

export function isTrue(attribute: string | undefined): boolean {
  return attribute === '1' || attribute === 'true';
}

/** A workbook writes a control character as the likes of _x000D_. */
export function plainText(text: string): string {
  if (!text.includes('_x')) return text.trim();
  const character = (_: string, code: string): string => String.fromCharCode(parseInt(code, 16));
  return text
    .replace(/_x([\dA-Fa-f]{4})_/g, character)
    .replaceAll('\0', '')
    .trim();
}

/** Stops without complaint after `maxBytes`. */
export async function walkXml(
  chunks: AsyncIterable<Buffer>,
  visitor: Visitor,
  signal?: AbortSignal,
  maxBytes = Infinity,
): Promise<void> {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const local = (tag: string): string => tag.slice(tag.indexOf(':') + 1);
  let [text, runs] = ['', ''];
  // The phonetic guides of East Asian text are no part of a string.
  let inGuide = false;
  const addText = (more: string): void => {
    text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    const tag = local(name);
    text = '';
    if (tag === 'si' || tag === 'is') runs = '';
    else if (tag === 'rPh') inGuide = true;
    visitor.open?.(tag, attributes);
  });
  parser.on('closetag', ({ name }) => {
    const tag = local(name);
    if (tag === 'rPh') inGuide = false;
    else if (tag === 't' && !inGuide) runs += text;
    visitor.close?.(tag, tag === 'si' || tag === 'is' ? runs : text);
  });
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let bytes = 0;
  for await (const chunk of chunks) {
    if (signal?.aborted) throw abortError(signal);
    decoder ??= new TextDecoder(encodingOf(chunk).encoding, { fatal: true });
    parser.write(decoder.decode(chunk, { stream: true }));
    bytes += chunk.length;
    if (bytes > maxBytes) return;
  }
  parser.close();
}
