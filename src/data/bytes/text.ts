// Text as UTF-8, which is all that the readers take.
import { FoldraceError } from '../../core/errors';
import { type ByteSource, withoutFirst } from './source';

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

async function* decoded(
  source: ByteSource,
  bytes: number,
  encoding: string,
): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Uint8Array): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch (cause) {
      const message = `${source.name} is not text in ${encoding}: it is cut short, damaged or binary, or needs another \`encoding\` option.`;
      throw new FoldraceError('PARSE_ERROR', message, { cause });
    }
  };
  for await (const chunk of source.chunks(Math.min(bytes, 1 << 20))) yield decode(chunk);
  decode();
}

/** The text after any byte order mark. UTF-8 is not copied, so its reader checks what it uses. */
export function asUtf8(source: ByteSource, head: Buffer, label?: string): ByteSource {
  const { encoding, skipped } = encodingOf(head, label);
  const text = withoutFirst(skipped, source);
  if (encoding === 'utf-8') return text;
  return { name: source.name, chunks: (bytes) => decoded(text, bytes, encoding) };
}
