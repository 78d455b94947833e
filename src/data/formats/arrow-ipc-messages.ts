// The framing of Arrow's file and stream formats:
// https://arrow.apache.org/docs/format/Columnar.html#serialization-and-interprocess-communication-ipc
import { FoldraceError } from '../../core/errors';
import {
  decodeFields,
  decodeMessage,
  type Field,
  FlatTable,
  type Message,
  MessageKind,
} from './arrow-ipc-metadata';
import { type BinaryFile, ensure } from './columnar-bytes';

const MAGIC = 'ARROW1';
const CONTINUATION = -1;

export type Located = Message & { bodyStart: number };

export interface Messages {
  fields: Field[];
  /** Each dictionary comes before the record batches that use it. */
  all(): AsyncIterable<Located>;
}

/** Undefined at the end of a stream. Before Arrow 0.15 there was no continuation marker. */
async function readMessage(file: BinaryFile, start: number): Promise<Located | undefined> {
  if (start === file.size) return undefined;
  const first = (await file.read(start, 4)).readInt32LE();
  const isMarked = first === CONTINUATION;
  const length = isMarked ? (await file.read(start + 4, 4)).readInt32LE() : first;
  if (length === 0) return undefined;
  const at = start + (isMarked ? 8 : 4);
  const message = decodeMessage(await file.read(at, length));
  const bodyStart = at + length;
  ensure(message.bodyLength >= 0 && bodyStart + message.bodyLength <= file.size, 'it is cut short');
  return { ...message, bodyStart };
}

async function streamMessages(file: BinaryFile): Promise<Messages> {
  const first = await readMessage(file, 0);
  ensure(first, 'it is empty');
  ensure(first.kind === MessageKind.schema, 'it does not begin with a schema');
  const next = ({ bodyLength, bodyStart }: Located) => readMessage(file, bodyStart + bodyLength);
  return {
    fields: decodeFields(first.header),
    async *all() {
      for (let found = await next(first); found; found = await next(found)) yield found;
    },
  };
}

async function fileMessages(file: BinaryFile): Promise<Messages> {
  ensure(await file.hasText(file.size - MAGIC.length, MAGIC), 'it is cut short');
  const end = file.size - MAGIC.length - 4;
  const length = (await file.read(end, 4)).readInt32LE();
  const footer = FlatTable.root(await file.read(end - length, length));
  // The dictionaries, and then the record batches. Each entry begins with where it lies.
  const starts = [...footer.longs(2, 3), ...footer.longs(3, 3)].map(([start]) => start);
  return {
    fields: decodeFields(footer.table(1)),
    async *all() {
      for (const start of starts) {
        const found = await readMessage(file, start);
        ensure(found, 'its footer lists a batch that is not there');
        yield found;
      }
    },
  };
}

export async function openMessages(file: BinaryFile): Promise<Messages> {
  if (await file.hasText(0, 'FEA1')) {
    const message = `${file.path} is in Feather 1, which is not read. Save it as Feather 2.`;
    throw new FoldraceError('PARSE_ERROR', message);
  }
  return (await file.hasText(0, MAGIC)) ? fileMessages(file) : streamMessages(file);
}
