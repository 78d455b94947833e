// Text as UTF-8, which is all that the readers take.
import { FoldraceError } from '../../core/errors';
import { type ByteSource, withoutFirst } from './source';

const DECODED_AT_ONCE = 1 << 20;
const BYTE_ORDER_MARKS = { 'utf-8': 'efbbbf', 'utf-16le': 'fffe', 'utf-16be': 'feff' };

export const ENCODING_ADVICE =
  'Set the `encoding` option, as to "windows-1252" or "utf-16le", or save the file as UTF-8.';

/** As on the web, a byte order mark counts before the `label`. The mark is `skipped` bytes long. */
export function encodingOf(head: Buffer, label = 'utf-8'): { encoding: string; skipped: number } {
  const start = head.toString('hex', 0, 3);
  const [marked, mark = ''] =
    Object.entries(BYTE_ORDER_MARKS).find(([, bytes]) => start.startsWith(bytes)) ?? [];
  return { encoding: new TextDecoder(marked ?? label).encoding, skipped: mark.length / 2 };
}

/** Decodes a file's chunks one after another. A last call without one checks the end. */
export function strictDecoder(name: string, encoding: string): (chunk?: Uint8Array) => string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch (cause) {
      const message = `${name} is not text in ${encoding}, or is damaged. ${ENCODING_ADVICE}`;
      throw new FoldraceError('PARSE_ERROR', message, { cause });
    }
  };
}

/** The text after any byte order mark. UTF-8 is not copied, so its reader checks what it uses. */
export function asUtf8(source: ByteSource, head: Buffer, label?: string): ByteSource {
  const { encoding, skipped } = encodingOf(head, label);
  const text = withoutFirst(skipped, source);
  if (encoding === 'utf-8') return text;
  return {
    name: source.name,
    async *chunks(bytes) {
      const decode = strictDecoder(source.name, encoding);
      for await (const chunk of text.chunks(Math.min(bytes, DECODED_AT_ONCE)))
        yield Buffer.from(decode(chunk));
      decode();
    },
  };
}
